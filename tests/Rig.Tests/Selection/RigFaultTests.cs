using System.Text.Json.Nodes;
using Rig.Experiments;
using Rig.Recordings.Log;

namespace Rig.Tests.Selection;

/// <summary>Faulty channels, faulty frames and the first baseline, through <c>rig run</c>.</summary>
public sealed class RigFaultTests : IDisposable
{
    private static readonly string[] Steps = ["repeats=12", "step_ms=400", "grey_ms=300"];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [Long]
    [InlineData("light-steps", "on-off", "dead_channels = [{0}]\ndead_at_s = 12", "for a dead channel")]
    [InlineData(
        "light-steps",
        "on-off",
        "saturated_channels = [{0}]\nsaturated_share = 0.03",
        "for a saturated channel"
    )]
    [InlineData("checkerboard-noise", "receptive-field", "dead_channels = [{0}]\ndead_at_s = 24", "for a dead channel")]
    public void Array_OneChannelFails_CostsOnlyItsOwnUnits(string protocol, string model, string fault, string why)
    {
        const int channel = 1;
        var rig = SmallRig.Write(folder, fault.Replace("{0}", $"{channel}"));
        var recording = SmallRig.Run(
            folder,
            protocol,
            rig,
            seed: 1,
            protocol == "light-steps" ? Steps : ["duration_s=30"]
        );

        var onChannel = recording.Units.Where(unit => unit.Channel == channel).Select(unit => unit.Id).ToList();
        var fits = recording.Fits.Where(fit => fit.Model == model).ToLookup(fit => onChannel.Contains(fit.Unit));
        Assert.All(fits[true], fit => Assert.Contains(why, fit.Reason));
        Assert.All(fits[false], fit => Assert.DoesNotContain("left out", fit.Reason));
        Assert.Contains(fits[false], fit => fit.Verdict == FitRecord.Good);

        // A unit that was not good all along has had fewer interim fits to start from, so the last digits may differ.
        Assert.All(recording.Fits.ZipExactly(Results.Refit(recording).Fits), pair =>
        {
            Assert.Equal(pair.First.Reason, pair.Second.Reason);
            foreach (var (key, value) in pair.First.Values)
                Assert.Equal(value, pair.Second.Values[key], tolerance: 0.01 * Math.Max(1, Math.Abs(value)));
        });
    }

    [Theory]
    [InlineData("light-steps", "repeats=3")]
    [InlineData("checkerboard-noise", "duration_s=3")]
    [InlineData("find-size", "longest_s=20")]
    [InlineData("centre-split-field", "longest_s=20")]
    [InlineData("iso-response", "longest_s=20")]
    public void Patch_ChannelIsDead_FailsTheFitWithThatCause(string protocol, string setting)
    {
        using var cell = new PatchedCellRuns(seed: 1, "dead_channels = [0]", umPerPx: 12);
        cell.Run(protocol, setting);

        var fit = Assert.Single(cell.Last.Fits);
        Assert.Equal("too-little-data", fit.Verdict);
        Assert.Contains("for a dead channel", fit.Reason);
    }

    [Fact]
    [Long]
    public void LightSteps_InputOftenSaturated_GivesResponsesOfTheirTrueSize()
    {
        string[] settings = ["repeats=50", "step_ms=400", "grey_ms=300"];
        const string fault = "saturated_channels = [0]\nsaturated_share = 0.3\nsaturated_ms = 1500";
        using var clean = new PatchedCellRuns(seed: 1, umPerPx: 12);
        using var saturated = new PatchedCellRuns(seed: 1, fault, umPerPx: 12);
        clean.Run("light-steps", settings);
        saturated.Run("light-steps", settings);

        static double Larger(FitRecord fit) => Math.Max(fit.Values["on_response"], fit.Values["off_response"]);
        Assert.InRange(Larger(saturated.Fit("on-off")) / Larger(clean.Fit("on-off")), 0.85, 1.15);
        Assert.Contains("of 100 trials were left out for a saturated channel", saturated.Fit("on-off").Reason);
    }

    [Fact]
    public void Flashes_LateFrames_LeavesOutJustThoseThatHadOne()
    {
        using var cell = new PatchedCellRuns(seed: 1, "late_frame_share = 0.01", umPerPx: 12);
        cell.Run("light-steps", Steps);

        var late = SmallRig.Truth(cell.Last).LateFrames.ToHashSet();
        var spoilt = cell.Last.Frames.Where(frame =>
            late.Contains(frame.Sequence) && frame is { Epoch: >= 0, Frame: > 0 and <= 24 }
        );
        var count = spoilt.DistinctBy(frame => frame.Epoch).Count();
        Assert.Contains($"{count} of 24 trials were left out for late or skipped frames", cell.Fit("on-off").Reason);
        Assert.Equal(Results.Fits(cell.Last), Results.Fits(Results.Refit(cell.Last)));
    }

    [Fact]
    public void Noise_LateFrames_KeepsAllOfIt()
    {
        using var cell = new PatchedCellRuns(seed: 1, "late_frame_share = 0.01", umPerPx: 12);
        cell.Run("checkerboard-noise", "duration_s=120");

        Assert.InRange(cell.Fit("receptive-field").ErrorUm(cell.Truth), 0, 30);
        Assert.DoesNotContain("left out", cell.Fit("receptive-field").Reason);
    }

    [Fact]
    public void Flashes_NoPhotodiode_AreFittedAndCalledUnverified()
    {
        var rig = SmallRig.Write(folder, "late_frame_share = 0", marker: false);
        var recording = SmallRig.Run(folder, "light-steps", rig, seed: 1, Steps);

        var good = recording.Fits.Where(fit => fit.Verdict == FitRecord.Good);
        Assert.All(good, fit => Assert.Contains("24 of 24 trials have frames that no photodiode verified", fit.Reason));
    }

    [Fact]
    public void FirstEpoch_OnAPatchedCell_HasAWholeBaselineInTheRecording()
    {
        // With no photodiode to wait for, a run could start at its first sample.
        var text = File.ReadAllLines(SmallPatchRig.Write(folder, "voltage-clamp"))
            .Where(line => !line.StartsWith("marker"));
        var script = folder.Write(
            "s.csx",
            "return (await rig.Present(new Field(1).For(200.Ms()))).Response(0.Ms(), 200.Ms());"
        );
        var recording = SmallRig.Run(folder, script, folder.Write("bare.toml", string.Join('\n', text)));

        var trial = RecordedTrials.Read(recording).Single();
        var livePc = (double)JsonNode.Parse(recording.All<StepEnded>().Single().ResultJson)!;
        Assert.InRange(trial.OnsetSample - recording.FirstSample, 0.1 * trial.SampleRateHz, double.MaxValue);
        Assert.Equal(livePc, trial.Response(TimeSpan.Zero, TimeSpan.FromMilliseconds(200)), 1e-6);
    }
}
