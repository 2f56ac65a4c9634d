using PureHDF;
using Rig.Core.Rigs;
using Rig.Recordings.Log;
using Rig.Stimuli.Images;
using static Rig.Recordings.Export.NwbObjects;

namespace Rig.Recordings.Export;

/// <summary>What the retina was given: frames, live values, images and amplifier commands. The scenes are with the trials.</summary>
internal sealed class NwbStimulus(Recording recording, NwbCopies copies)
{
    private const string ImageNote =
        "Linear light, as [row, column] from the top left. Scenes name it by its hash, and scale it.";

    private readonly H5Group presentation = [];

    public H5Group Build()
    {
        AddFrames();
        AddLiveValues();
        AddCommands();
        return new H5Group { ["presentation"] = presentation, ["templates"] = Images() };
    }

    private static H5Group Timed(H5Group series, IEnumerable<double> seconds)
    {
        series["timestamps"] = new H5Dataset(seconds.ToArray()).With("interval", 1).With("unit", "seconds");
        return series;
    }

    private void AddFrames()
    {
        if (recording.Frames is not [_, ..] frames)
            return;
        int[] rows = [.. frames.SelectMany(frame => new[] { frame.Epoch, frame.Frame, (int)frame.Marks })];
        presentation["frames"] = Timed(
            Series(
                "TimeSeries",
                "Each frame's epoch (-1 for background), its index there, and marks: 1 verified, 2 late, 4 skipped.",
                new H5Dataset(rows, fileDims: [(ulong)frames.Count, 3]),
                1,
                "n/a"
            ),
            frames.Select(frame => recording.Seconds(frame.OnsetSample))
        );
    }

    private void AddLiveValues()
    {
        var changes = recording.All<LiveChange>().ToLookup(change => (change.Epoch, change.Frame));
        var shown = (
            from frame in recording.Frames
            from change in changes[(frame.Epoch, frame.Frame)]
            select (frame.OnsetSample, change.Values)
        ).ToList();
        if (shown.Count == 0)
            return;
        var values = new H5Dataset(
            shown.SelectMany(change => change.Values).ToArray(),
            fileDims: [(ulong)shown.Count, (ulong)shown[0].Values.Length]
        );
        presentation["live_values"] = Timed(
            Series(
                "TimeSeries",
                "The live values from each time until the next, or the epoch's end. The first two are x and y in um.",
                values,
                1,
                "n/a"
            ),
            shown.Select(change => recording.Seconds(change.OnsetSample))
        );
    }

    private void AddCommands()
    {
        var states = recording.All<AmplifierState>().ToList();
        foreach (var (index, command) in recording.All<CommandPlayed>().Index())
        {
            var state = states.FindLast(each =>
                each.Unit == command.Unit && each.Sample <= command.Sample && each.Mode is not null
            );
            if (state is null || command.Values is not [_, ..] values || command.Samples == 0)
                continue;
            var data = copies.Add<float>([command.Samples ?? values.Length], (first, piece) =>
            {
                for (var i = 0; i < piece.Length; i++)
                    piece[i] = values[(first + i) % values.Length];
            });
            var clampsVoltage = state.Mode!.Value.ClampsVoltage();
            presentation[$"command_{command.Unit}_{index}"] = NwbAcquisition
                .PatchSeries(
                    clampsVoltage ? "VoltageClampStimulusSeries" : "CurrentClampStimulusSeries",
                    command.Samples is null
                        ? $"One pass of a command that was ended by {recording.Seconds(command.Sample):0.###} s."
                        : "A command in place of holding.",
                    state,
                    data,
                    1,
                    isCurrent: !clampsVoltage
                )
                .Sampled(recording.Seconds(command.StartSample), recording.Metadata.Acquisition.SampleRateHz);
        }
    }

    private H5Group Images()
    {
        H5Group templates = [],
            stills = [];
        foreach (var hash in recording.All<EpochQueued>().SelectMany(epoch => epoch.Scene.ImageHashes()).Distinct())
        {
            var image = recording.ReadImage(hash);
            if (image.Frames == 1)
                stills[hash] = Still(hash, image.Height, image.Width).Typed("GrayscaleImage", ImageNote);
            else
                templates[hash] = Series("ImageSeries", $"{ImageNote} They also time it.", Movie(image), 1, "n/a")
                    .Sampled(0, recording.Screen.FrameHz);
        }
        if (stills.Count > 0)
            templates["images"] = stills.Typed("Images", "The images that were shown.");
        return templates;
    }

    // Read again when its turn comes, since there may be thousands.
    private H5Dataset Still(string hash, int height, int width) =>
        copies.Add<float>([height, width], (row, piece) =>
            ImageFiles
                .ReadSaved(recording.Files.Image(hash))
                .Frame()
                .Slice((int)row * width, piece.Length)
                .CopyTo(piece)
        );

    private H5Dataset Movie(LinearImage movie) =>
        copies.Add<float>([movie.Frames, movie.Height, movie.Width], (first, piece) =>
        {
            var pixels = movie.Width * movie.Height;
            for (var i = 0; i < piece.Length / pixels; i++)
                movie.Frame((int)first + i).CopyTo(piece.AsSpan(i * pixels));
        });
}
