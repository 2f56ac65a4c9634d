using Rig.Core.Generators;
using Rig.Experiments.Protocols;
using Rig.Experiments.Running;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

/// <summary>A gap in the samples must never be fitted as silence.</summary>
public sealed class LostSampleTests
{
    private const string ThirdLost = "lost_share = 0.33\nlost_ms = 1500";

    // Whichever of these a protocol has make it short, and leave it some trials to spare.
    private static readonly string[] Brief =
    [
        "repeats=4",
        "duration_s=2",
        "grey_ms=150",
        "image_count=6",
        "size_px=64",
        "patches=2",
        "angles=8",
        "radii=2",
        "flashes=4",
        "reversals=4",
        "reversal_ms=200",
        "directions=4",
        "cycles=1",
        "sweep_s=1",
        "step_s=0.2",
        "places=4",
        "fixation_ms=250",
    ];

    public static TheoryData<string> ProtocolsOfTrials =>
        [
            .. Catalogue
                .All.Where(entry => entry.Defaults is TrialProtocol { HandlesGaps: false })
                .Select(entry => entry.Name),
        ];

    [Fact]
    public void LightSteps_AThirdOfTheSamplesLost_GivesResponsesOfTheirTrueSize()
    {
        string[] settings = ["repeats=40", "grey_ms=600"];
        using var clean = new PatchedCellRuns(seed: 1);
        using var lossy = new PatchedCellRuns(seed: 1, ThirdLost);
        clean.Run("light-steps", settings);
        lossy.Run("light-steps", settings);

        static double Larger(FitRecord fit) => Math.Max(fit.Values["on_response"], fit.Values["off_response"]);
        Assert.InRange(LostShare(lossy.Last), 0.2, 0.45);
        Assert.InRange(Larger(lossy.Fit("on-off")) / Larger(clean.Fit("on-off")), 0.88, 1.12);
        Assert.Matches(@"\d+ of 80 trials were left out for lost samples", lossy.Fit("on-off").Reason);
        Assert.DoesNotContain("left out", clean.Fit("on-off").Reason);
    }

    [Fact]
    [Long]
    public void FullFieldNoise_AThirdOfTheSamplesLost_GivesTheTrueRateLiveAndAfterwards()
    {
        using var clean = new PatchedCellRuns(seed: 1, umPerPx: 12);
        using var lossy = new PatchedCellRuns(seed: 1, ThirdLost, umPerPx: 12);
        clean.Run("full-field-noise", "repeats=8");
        lossy.Run("full-field-noise", "repeats=8");

        var fit = lossy.Fit("unit-selection");
        Assert.InRange(fit.Values["rate_hz"] / clean.Fit("unit-selection").Values["rate_hz"], 0.88, 1.12);
        Assert.Contains("of 240 s were left out for lost samples", fit.Reason);
        Assert.Equal(Describe(lossy.Last), Describe(Refit(lossy.Last)));
    }

    [Fact]
    public void CheckerboardNoise_AThirdOfTheSamplesLost_FindsTheCellLiveAndAfterwards()
    {
        using var cell = new PatchedCellRuns(seed: 1, ThirdLost, umPerPx: 12);
        cell.Run("checkerboard-noise", "duration_s=180");

        var field = cell.Fit("receptive-field");
        var errorUm = double.Hypot(field.Values["x_um"] - cell.Truth.XUm, field.Values["y_um"] - cell.Truth.YUm);
        Assert.InRange(errorUm, 0, 25);
        Assert.Contains("of 180 s were left out for lost samples", field.Reason);
        Assert.Equal(field.Reason, Refit(cell.Last).Fits.Single(fit => fit.Model == field.Model).Reason);
    }

    [Fact]
    public void Search_SamplesLost_ShowsEachSpoiltTrialAgain()
    {
        using var cell = new PatchedCellRuns(seed: 1, "lost_share = 0.1\nlost_ms = 200");
        cell.Run("find-size", "longest_s=30");

        var epochs = cell.Last.All<EpochQueued>().ToList();
        var spoilt = EpochsWithGaps(cell.Last).Where(epoch => epochs[epoch].Conditions.Count > 0).SkipLast(1);
        Assert.All(spoilt, epoch => Assert.Equal(epochs[epoch].Conditions, epochs[epoch + 1].Conditions));
    }

    [Fact]
    public void SealTest_SamplesLost_GivesOnlyReadingsOfWholeSweeps()
    {
        using var clean = new PatchedCellRuns(seed: 1, mode: "voltage-clamp");
        using var lossy = new PatchedCellRuns(seed: 1, "lost_share = 0.05\nlost_ms = 100", mode: "voltage-clamp");
        clean.Run("seal-test", "duration_s=8");
        lossy.Run("seal-test", "duration_s=8");

        var trueMohm = clean.Fit("seal-test").Values["total_mohm"];
        Assert.Contains(lossy.Last.All<Note>(), note => note.Text.Contains("shown again", StringComparison.Ordinal));
        Assert.InRange(lossy.Fit("seal-test").Values["total_mohm"] / trueMohm, 0.95, 1.05);
    }

    [Fact]
    public void Search_EveryTrialSpoilt_FailsWithTheCause()
    {
        using var cell = new PatchedCellRuns(seed: 1, "lost_share = 0.2\nlost_ms = 10");
        var error = Assert.Throws<InvalidOperationException>(() => cell.Run("find-size"));
        Assert.Contains("Samples were lost during 10 tries in a row", error.Message);
    }

    [Fact]
    public void Fit_EveryEpochRejected_DoesNotKeepTheLiveFit()
    {
        using var cell = new PatchedCellRuns(seed: 1);
        cell.Run("light-steps", "repeats=4", "grey_ms=600");
        Assert.Equal(FitRecord.Good, cell.Fit("on-off").Verdict);

        Reject(cell.Last, cell.Last.All<EpochQueued>().Select(epoch => epoch.Epoch));
        var fit = Assert.Single(Refit(cell.Last).Fits);
        Assert.Equal("too-little-data", fit.Verdict);
        Assert.Contains("8 of 8 trials were left out as rejected", fit.Reason);
    }

    [Theory]
    [Long]
    [MemberData(nameof(ProtocolsOfTrials))]
    public void Fit_EachProtocolWithGaps_EqualsTheLiveFitAndOwesNothingToSpoiltTrials(string name)
    {
        var keys = Catalogue.Find(name)!.Parameters.Select(parameter => parameter.Key).ToHashSet();
        using var cell = new PatchedCellRuns(seed: 2, "lost_share = 0.12\nlost_ms = 100");
        cell.Run(name, [.. Brief.Where(setting => keys.Contains(setting.Split('=')[0]))]);
        var live = cell.Last;
        Assert.Equal(Describe(live), Describe(Refit(live)));

        // Rejecting the epochs with gaps changes nothing if they were already left out, whatever else is rejected.
        var random = new SeededRandom(seed: 1);
        var epochs = live.All<EpochQueued>().Select(epoch => epoch.Epoch).ToList();
        Reject(live, random.Shuffled(epochs).Take(epochs.Count / 5));
        var before = Describe(Refit(live), withReasons: false);

        var spoilt = EpochsWithGaps(live);
        Assert.NotEmpty(spoilt);
        Reject(live, spoilt);
        Assert.Equal(before, Describe(Refit(live), withReasons: false));
    }

    private static double LostShare(Recording recording) =>
        (double)recording.All<SampleGap>().Sum(gap => gap.Count) / recording.SampleCount;

    /// <summary>The epochs with a frame before their rest that began within a gap, found from the log alone.</summary>
    private static List<int> EpochsWithGaps(Recording recording)
    {
        var gaps = recording.All<SampleGap>().ToList();
        var epochs = recording.All<EpochQueued>().ToList();
        bool IsLost(double sample) =>
            gaps.Exists(gap => sample > gap.FirstSample && sample < gap.FirstSample + gap.Count);
        bool IsInTrial(ShownFrame frame) =>
            frame.Epoch >= 0 && frame.Frame < epochs[frame.Epoch].Scene.Frames - epochs[frame.Epoch].RestFrames;

        var lostFrames = recording.Frames.Where(frame => IsInTrial(frame) && IsLost(frame.OnsetSample));
        return [.. lostFrames.Select(frame => frame.Epoch).Distinct()];
    }

    private static void Reject(Recording recording, IEnumerable<int> epochs)
    {
        foreach (var epoch in epochs)
            Annotations.Append(recording.Files.Folder, Annotations.Make($"epoch {epoch}", "reject"));
    }

    private static List<string> Describe(Recording recording, bool withReasons = true) =>
        [
            .. recording.Fits.Select(fit =>
                $"{fit.Model} {fit.Unit} {fit.Verdict} {(withReasons ? fit.Reason : "")} "
                + string.Join(' ', fit.Values.Select(value => $"{value.Key}={value.Value:G6}"))
            ),
        ];

    /// <summary>What <c>rig fit</c> makes of the recording as it now is on disk.</summary>
    private static Recording Refit(Recording recording) =>
        new RecordingAnalyser(Catalogue.BuiltIn).Analyse(Recording.Open(recording.Files.Folder));
}
