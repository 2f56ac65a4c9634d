using System.Text.Json.Nodes;
using Rig.Core.Files;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Learning;

/// <summary>Runs that begin while the sorter is learning, through the command.</summary>
[Long]
public sealed class LearningRunTests : IDisposable
{
    private const double RateHz = 10_000;
    private const int LearnSeconds = 14;
    private const int Cells = 3;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Noise_LongerThanTheLearning_StartsAtOnceAndKeepsEverySpikeWithItsUnit()
    {
        var recording = Run("checkerboard-noise", "duration_s=22");

        Assert.InRange(OnsetsSeconds(recording)[0], 0, 2);
        AssertEverySpikeHasItsUnit(recording);
        var live = recording.Fits.Where(fit => fit.Model == FitRecord.ReceptiveFieldModel).ToList();
        Assert.Equal(Cells, live.Count(fit => fit.Verdict == FitRecord.Good));
        AssertFitsAgain(recording);
        AssertQualityAndImagesReachTheUser(recording);
    }

    [Fact]
    public void Noise_ThatConvergesDuringTheLearning_UsesAllThatWasShown()
    {
        var recording = Run("checkerboard-noise", "duration_s=60", "converged_share=0.3", "centre_error_um=100");

        var scope = Assert.Single(recording.All<AnalysisScope>());
        var shownFrames = Assert.Single(recording.All<EpochEnded>()).FramesShown;
        Assert.InRange(shownFrames, 60 * (LearnSeconds - 2), 60 * 25);
        Assert.InRange(scope.EndFrame, shownFrames - 30, shownFrames);
    }

    [Fact]
    public void Plan_WhoseStepsEndDuringTheLearning_HasNoGapAndFitsEachStep()
    {
        var plan = folder.Write(
            "plan.toml",
            """
            [[step]]
            protocol = "contrast-series"
            repeats = 1
            grey_ms = 200
            [[step]]
            protocol = "set-light"
            background = 0.4
            adapt_s = 0.5
            [[step]]
            protocol = "light-steps"
            repeats = 4
            """
        );
        var recording = Run(plan);

        var gapsFrames = recording.All<EpochEnded>().Skip(1).Select(epoch => epoch.GapFrames).ToList();
        Assert.All(gapsFrames, gap => Assert.InRange(gap, 0, 30));
        Assert.InRange(recording.All<StepEnded>().First().Sample / RateHz, 1, 9.5);
        Assert.Equal(Cells, recording.Fits.Where(fit => fit.Step == 1).DistinctBy(fit => fit.Unit).Count());
        Assert.Contains(recording.Figures, figure => figure.Step == 1);
        AssertEverySpikeHasItsUnit(recording);
        AssertFitsAgain(recording);
    }

    [Theory]
    [InlineData(2, 10)]
    [InlineData(11, 11)]
    public void Run_ThatFinishesDuringTheLearning_EndsItAfterAtLeastTenSeconds(int shownSeconds, int leastSeconds)
    {
        var recording = Run("set-light", $"adapt_s={shownSeconds}");

        Assert.InRange(recording.SampleCount / RateHz, leastSeconds, leastSeconds + 1.5);
        Assert.Equal(Cells, recording.Units.Count);
        AssertEverySpikeHasItsUnit(recording);
    }

    [Fact]
    public void Script_ThatReadsTheUnitsOnItsFirstLine_WaitsForThem()
    {
        var recording = RunScript(
            """
            rig.Note($"{rig.Fields.Count} fields, {rig.Units.Count} units");
            await rig.Present(new Field(0.5).For(100.Ms()));
            """
        );

        Assert.Contains(recording.All<Note>(), note => note.Text == $"0 fields, {Cells} units");
        Assert.InRange(OnsetsSeconds(recording)[0], LearnSeconds, LearnSeconds + 1);
    }

    [Theory]
    [InlineData("trials[0].Spikes")]
    [InlineData("await Task.Run(() => trials[0].Spikes)")]
    public void Script_ThatLooksAtAnEarlyTrial_WaitsOnlyThen(string look)
    {
        var recording = RunScript(
            $$"""
            var trials = new List<Trial>();
            for (var i = 0; i < 3; i++)
                trials.Add(await rig.Present(new Field(0.5).For(1.Seconds())));
            var spikes = {{look}};
            rig.Note($"spikes {string.Join(' ', spikes.Select(spike => (spike.Sample, spike.Unit)))}");
            await rig.Present(new Field(0.5).For(100.Ms()));
            """
        );

        var onsets = OnsetsSeconds(recording);
        Assert.InRange(onsets[2], 2, 5);
        Assert.InRange(onsets[3], LearnSeconds, LearnSeconds + 1);
        var logged = Rig.Experiments.RecordedTrials.Read(recording).First().Spikes;
        Assert.Contains(logged, spike => spike.Unit >= 0);
        var expected = $"spikes {string.Join(' ', logged.Select(spike => (spike.Sample, spike.Unit)))}";
        Assert.Contains(recording.All<Note>(), note => note.Text == expected);
    }

    [Fact]
    public void Script_ThatCountsEachTrialOfASeries_LeavesNoGap()
    {
        var recording = RunScript(
            """
            var labelled = new List<int>();
            await foreach (var trial in rig.PresentEach(Enumerable.Repeat(new Field(0.2).For(1.Seconds()), 18)))
                labelled.Add(trial.Spikes.Count(spike => spike.Unit >= 0));
            rig.Note($"counts {string.Join(' ', labelled)}");
            """
        );

        Assert.All(recording.All<EpochEnded>().Skip(1), epoch => Assert.Equal(0, epoch.GapFrames));
        var trials = Rig.Experiments.RecordedTrials.Read(recording);
        var counts = trials.Select(trial => trial.Spikes.Count(spike => spike.Unit >= 0)).ToList();
        Assert.InRange(counts.Take(10).Sum(), 20, int.MaxValue);
        Assert.Contains(recording.All<Note>(), note => note.Text == $"counts {string.Join(' ', counts)}");
    }

    [Fact]
    public void Script_ThatFailsDuringTheLearning_EndsAtOnceAndKeepsItsLabels()
    {
        var script = folder.Write(
            "fails.csx",
            """
            await rig.Wait(7.Seconds());
            if (!rig.IsPreview)
                throw new InvalidOperationException("broken");
            """
        );
        Assert.Equal(1, RigCli.Run("run", script, "--rig", WriteRig(), "--out", folder["run"], "--seed", "1").Status);

        var recording = Recording.Open(folder["run"]);
        Assert.InRange(recording.SampleCount / RateHz, 7, 9);
        AssertEverySpikeHasItsUnit(recording);
    }

    private static List<double> OnsetsSeconds(Recording recording) =>
        [
            .. recording
                .Frames.Where(frame => frame.Epoch >= 0)
                .DistinctBy(frame => frame.Epoch)
                .Select(frame => frame.OnsetSample / RateHz),
        ];

    /// <summary>The simulator counts each cell's spikes over the whole run.</summary>
    private static void AssertEverySpikeHasItsUnit(Recording recording)
    {
        var fired = SmallRig.Truth(recording).Cells.Sum(cell => cell.Spikes);
        var spikes = recording.ReadSpikes().ToList();
        Assert.InRange(spikes.Count(spike => spike.Unit >= 0), 0.9 * fired, 1.05 * fired);
        Assert.Equal(spikes.Select(spike => spike.Sample).Order(), spikes.Select(spike => spike.Sample));
    }

    private static (int, int, string?) KeyOf(JsonNode? fit) =>
        ((int)fit!["step"]!, (int)fit["unit"]!, (string?)fit["model"]);

    private void AssertFitsAgain(Recording recording)
    {
        var again = RigCli.Succeed("fit", recording.Files.Folder, "--out", folder["again"], "--json").Json["fits"]!;
        var goodFits = recording.Fits.Where(fit => fit.Verdict == FitRecord.Good).ToList();
        Assert.NotEmpty(goodFits);
        foreach (var fit in goodFits)
        {
            var same = again.AsArray().Single(other => KeyOf(other) == (fit.Step, fit.Unit, fit.Model))!;
            foreach (var (key, value) in fit.Values.Where(pair => double.IsFinite(pair.Value)))
                Assert.Equal(value, (double)same["values"]![key]!, tolerance: 1e-6 + (1e-3 * Math.Abs(value)));
        }
    }

    private void AssertQualityAndImagesReachTheUser(Recording recording)
    {
        var listed = RigCli.Succeed("info", recording.Files.Folder, "--json").Json["units"]!.AsArray();
        Rig.Recordings.Export.TableFiles.Write(recording, folder["tables"]);
        var table = NumberTable.Read(folder["tables/units.csv"], 11, 11);
        Assert.Equal(["missed_share", "contamination"], table.Names!.TakeLast(2));
        foreach (var (row, unit) in recording.Units.Index())
        {
            Assert.InRange(unit.MissedShare!.Value, 0, 0.1);
            Assert.Equal(unit.MissedShare.Value, (double)listed[row]!["missed_share"]!, 1e-6);
            Assert.Equal(unit.Contamination!.Value, (double)listed[row]!["contamination"]!, 1e-6);
            Assert.Equal(unit.MissedShare.Value, table.Column(9)[row], 1e-4);
        }

        var report = File.ReadAllText(Path.Combine(recording.Files.Folder, "report.html"));
        Assert.Contains("Contamination", report);
        Assert.NotEmpty(recording.UnitImages);
        foreach (var image in recording.UnitImages.Values)
        {
            var deepest = image.Channels[Array.IndexOf(image.PeakUv, image.PeakUv.Min())];
            Assert.Equal(recording.Units.Single(unit => unit.Id == image.Unit).Channel, deepest);
            Assert.Contains($"Electrical image of unit {image.Unit}", report);
        }
    }

    private Recording RunScript(string text) => Run(folder.Write("script.csx", text));

    private Recording Run(string what, params string[] settings) => SmallRig.Run(folder, what, WriteRig(), 1, settings);

    private string WriteRig()
    {
        var path = SmallRig.Write(folder, "kinds = 'linear'", cells: Cells);
        File.WriteAllText(path, File.ReadAllText(path).Replace("learn_s = 4", $"learn_s = {LearnSeconds}"));
        return path;
    }
}
