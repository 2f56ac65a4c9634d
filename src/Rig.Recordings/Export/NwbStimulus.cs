using PureHDF;
using Rig.Recordings.Log;
using Rig.Stimuli.Images;

namespace Rig.Recordings.Export;

/// <summary>
/// Builds an NWB file's <c>stimulus</c> group: the frames, live values, amplifier commands and images. The scenes are
/// not here but in the table of trials.
/// </summary>
/// <param name="recording">The recording to export.</param>
/// <param name="datasets">Writes the commands and images later, once the file is open.</param>
internal sealed class NwbStimulus(Recording recording, StreamedDatasets datasets)
{
    private const string FramesDescription =
        "Each frame's epoch (-1 for background), its index there, and marks: 1 verified, 2 late, 4 skipped.";
    private const string LiveValuesDescription =
        "The live values from each time until the next, or the epoch's end. The first two are x and y in um.";
    private const string ImageDescription =
        "Linear light, as [row, column] from the top left. Scenes name it by its hash, and scale it.";

    private readonly H5Group presentation = [];
    private readonly H5Group templates = [];

    /// <summary>Returns the group. Anything of which the recording has none is left out.</summary>
    public H5Group Build()
    {
        AddFrames();
        AddLiveValues();
        AddCommands();
        AddImages();
        return new H5Group { ["presentation"] = presentation, ["templates"] = templates };
    }

    /// <summary>Makes a two-dimensional dataset from one or more rows of equal length.</summary>
    private static H5Dataset Matrix<T>(List<T[]> rows)
    {
        var values = rows.SelectMany(row => row).ToArray();
        return new H5Dataset(values, fileDims: [(ulong)rows.Count, (ulong)rows[0].Length]);
    }

    private void AddFrames()
    {
        var frames = recording.Frames;
        if (frames.Count == 0)
            return;

        var rows = frames.Select(frame => new[] { frame.Epoch, frame.Frame, (int)frame.Marks }).ToList();
        var seconds = frames.Select(frame => recording.SecondsAt(frame.OnsetSample));
        var series = NwbObjects.Series("TimeSeries", FramesDescription, Matrix(rows));
        presentation["frames"] = series.WithTimestamps(seconds);
    }

    private void AddLiveValues()
    {
        // A change is logged with its frame, and takes its time from when that frame was shown.
        var changesByFrame = recording.All<LiveChange>().ToLookup(change => (change.Epoch, change.Frame));
        var rows = new List<float[]>();
        var seconds = new List<double>();
        foreach (var frame in recording.Frames)
        {
            foreach (var change in changesByFrame[(frame.Epoch, frame.Frame)])
            {
                rows.Add(change.Values);
                seconds.Add(recording.SecondsAt(frame.OnsetSample));
            }
        }
        if (rows.Count == 0)
            return;

        var series = NwbObjects.Series("TimeSeries", LiveValuesDescription, Matrix(rows));
        presentation["live_values"] = series.WithTimestamps(seconds);
    }

    private void AddCommands()
    {
        var statesWithMode = recording.All<AmplifierState>().Where(state => state.Mode is not null).ToList();
        foreach (var (index, command) in recording.All<CommandPlayed>().Index())
        {
            var stateThen = statesWithMode.FindLast(state =>
                state.Unit == command.Unit && state.Sample <= command.Sample
            );
            var isEmpty = command.Values is null or [] || command.Samples == 0;
            if (stateThen is not null && !isEmpty)
                presentation[$"command_{command.Unit}_{index}"] = CommandSeries(command, stateThen);
        }
    }

    private H5Group CommandSeries(CommandPlayed command, AmplifierState state)
    {
        var values = command.Values;
        void FillByRepeating(long firstRow, float[] destination)
        {
            for (var i = 0; i < destination.Length; i++)
                destination[i] = values[(firstRow + i) % values.Length];
        }

        // A command that was cut short has no known length, so its values are written once.
        var wasCutShort = command.Samples is null;
        var data = datasets.Add<float>([command.Samples ?? values.Length], FillByRepeating);
        var description = wasCutShort
            ? $"One pass of a command that was ended by {recording.SecondsAt(command.Sample):0.###} s."
            : "A command in place of holding.";

        var series = NwbPatchClamp.CommandSeries(state, data, description);
        return series.WithRate(recording.SecondsAt(command.StartSample), recording.Metadata.Acquisition.SampleRateHz);
    }

    private void AddImages()
    {
        var hashes = recording.All<EpochQueued>().SelectMany(epoch => epoch.Scene.ImageHashes()).Distinct();
        var stills = new H5Group();
        foreach (var hash in hashes)
        {
            var image = recording.ReadImage(hash);
            if (image.Frames == 1)
                stills[hash] = StillImage(hash, image.Height, image.Width);
            else
                templates[hash] = MovieSeries(image);
        }

        if (stills.Count > 0)
            templates["images"] = stills.WithType("Images", "The images that were shown.");
    }

    private H5Dataset StillImage(string hash, int height, int width)
    {
        // There may be thousands of images, so each is read again when it is written, and is not kept until then.
        void Fill(long firstRow, float[] destination)
        {
            var pixels = ImageFiles.ReadSaved(recording.Files.Image(hash)).Frame();
            pixels.Slice((int)firstRow * width, destination.Length).CopyTo(destination);
        }

        return datasets.Add<float>([height, width], Fill).WithType("GrayscaleImage", ImageDescription);
    }

    private H5Group MovieSeries(LinearImage movie)
    {
        var pixelsPerFrame = movie.Width * movie.Height;
        void Fill(long firstFrame, float[] destination)
        {
            for (var i = 0; i < destination.Length / pixelsPerFrame; i++)
                movie.Frame((int)firstFrame + i).CopyTo(destination.AsSpan(i * pixelsPerFrame));
        }

        var data = datasets.Add<float>([movie.Frames, movie.Height, movie.Width], Fill);
        var series = NwbObjects.Series("ImageSeries", $"{ImageDescription} They also time it.", data);
        return series.WithRate(startSeconds: 0, recording.Screen.FrameHz);
    }
}
