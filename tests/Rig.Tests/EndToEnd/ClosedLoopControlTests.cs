using Rig.Cli.Commands;
using Rig.Experiments;
using Rig.Experiments.Analyses;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

/// <summary>Experiments that would come out otherwise if any link of the loop were faked.</summary>
public sealed class ClosedLoopControlTests : IDisposable
{
    private static readonly string[] Brief =
    [
        "converged_share=1",
        "centre_error_um=0.1",
        "patches=2",
        "repeats=1",
        "candidates=200",
        "image_count=1",
    ];
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    [Long]
    public void Run_SameSeed_GivesTheSameSpikesAndChoices()
    {
        var rig = SmallRig.Write(folder);
        var first = SmallRig.Run(folder, "demo", rig, 7, [.. Brief, "duration_s=40"]);
        var again = SmallRig.Run(folder, "demo", rig, 7, [.. Brief, "duration_s=40"]);
        static IEnumerable<string> Choices(Recording recording) =>
            recording.All<Choice>().Select(choice => $"{choice.Sample} {choice.What} {choice.Reason}");

        Assert.NotEmpty(first.ReadSpikes());
        Assert.Equal(first.ReadSpikes(), again.ReadSpikes());
        Assert.Contains(Choices(first), choice => choice.Contains("Flash patch"));
        Assert.Equal(Choices(first), Choices(again));
        Assert.NotEqual(
            first.ReadSpikes().Take(20),
            SmallRig.Run(folder, "checkerboard-noise", rig, 8, "duration_s=1").ReadSpikes().Take(20)
        );
    }

    [Fact]
    [Long]
    public void Run_CellsMoved_MovesTheStimuliWithThem()
    {
        (double X, double Y) MeanPlace(string offset)
        {
            var recording = SmallRig.Run(
                folder,
                "demo",
                SmallRig.Write(folder, $"kinds = 'linear'\noffset = {offset}"),
                2,
                [.. Brief, "duration_s=160"]
            );
            var places = recording
                .All<EpochQueued>()
                .Skip(1)
                .SelectMany(epoch => epoch.Scene.Layers)
                .Select(l => (X: l.XUm.At(0), Y: l.YUm.At(0)))
                .Distinct()
                .ToList();
            Assert.Equal(6, places.Count);
            return (places.Average(place => place.X), places.Average(place => place.Y));
        }
        var (before, after) = (MeanPlace("[0, 0]"), MeanPlace("[140, -85]"));
        Assert.Equal(140, after.X - before.X, 6.0);
        Assert.Equal(-85, after.Y - before.Y, 6.0);
    }

    [Fact]
    [Long]
    public void Run_WrongGamma_MakesLinearCellsLookNonlinear()
    {
        // An uncorrected display is convex, so a patch gives more light than its disc. ON cells then answer it
        // more, and OFF cells less.
        double FalseNonlinearity(bool calibrated)
        {
            var display = calibrated ? "" : "display_gamma = 3";
            var rig = SmallRig.Write(folder, $"kinds = 'linear'\n{display}", calibrated: calibrated);
            var recording = SmallRig.Run(
                folder,
                "demo",
                rig,
                3,
                "patches=4",
                "repeats=10",
                "grey_ms=300",
                "separation_um=0",
                "image_count=6"
            );
            var cells = DemoScore.Match(recording, SmallRig.Truth(recording));
            Assert.Equal(6, cells.Count);
            return cells.Average(cell => cell.Unit.Nli!.Value * (cell.Cell.Polarity == "on" ? 1 : -1));
        }
        Assert.InRange(FalseNonlinearity(calibrated: true), -0.12, 0.12);
        Assert.InRange(FalseNonlinearity(calibrated: false), 0.4, 1);
    }

    [Fact]
    public void Fit_IgnoringThePhotodiode_IsWorseWhenFramesAreLate()
    {
        var recording = SmallRig.Run(
            folder,
            "checkerboard-noise",
            SmallRig.Write(folder, "kinds = 'linear'\nlate_frame_share = 0.01"),
            4,
            "duration_s=40"
        );
        var seen = RecordedTrials.Read(recording).Single();
        var counted = new Trial(
            seen.Epoch,
            [
                .. Enumerable
                    .Range(0, seen.FrameCount + 1)
                    .Select(frame => new ShownFrame(
                        frame,
                        0,
                        frame,
                        seen.OnsetSample + (frame * 10_000 / 60.0),
                        FrameMarks.None
                    )),
            ],
            1,
            null,
            seen.Spikes,
            seen.SampleRateHz,
            false
        );
        double MeanPeakZ(Trial trial)
        {
            List<int> units = [.. recording.Units.Select(unit => unit.Id)];
            var mapper = new FieldMapper(trial, recording.Screen, windowSeconds: 0.5, centreErrorUm: 6);
            mapper.Add(trial, fromFrame: 0, trial.FrameCount);
            mapper.RefitUnconverged(units, default);
            var fits = mapper.LatestFindings(units).Fits;
            return fits.Average(fit => fit.Values.GetValueOrDefault("peak_z"));
        }
        Assert.InRange(MeanPeakZ(seen), 10, 1000);
        Assert.InRange(MeanPeakZ(counted), 0, 0.5 * MeanPeakZ(seen));
    }

    [Fact]
    [Long]
    public void Run_OnNaturalImages_ShowsPatchesOfThem()
    {
        var recording = SmallRig.Run(
            folder,
            "demo",
            SmallRig.Write(folder),
            1,
            [.. Brief, "duration_s=40", $"images='{TestData.Real("natural")}'"]
        );
        Assert.Contains(recording.All<Choice>(), choice => choice.What.Contains("imk00031.iml"));
        var image = recording
            .ReadImage(recording.All<EpochQueued>().SelectMany(epoch => epoch.Scene.ImageHashes()).First())
            .Statistics;
        Assert.Equal((62, 2722, 962.6), (image.Min, image.Max, Math.Round(image.Mean, 1)));
    }

    [Fact]
    public void Projects_OtherThanThoseThatOpenRigs_DoNotReferToTheSimulator()
    {
        var referring = Directory
            .EnumerateFiles(TestData.InRepository("src"), "*.cs*", SearchOption.AllDirectories)
            .Where(file => File.ReadAllText(file).Contains("Rig.Simulation"))
            .Select(file =>
                Path.GetRelativePath(TestData.InRepository("src"), file).Split(Path.DirectorySeparatorChar)[0]
            );
        Assert.Equal(["Rig.Cli", "Rig.Hosting", "Rig.Simulation"], referring.Distinct().Order());
    }
}
