using System.Text.Json.Nodes;
using Rig.Core.Files;
using Rig.Experiments.Calibration;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Staging;

namespace Rig.Tests.EndToEnd;

public sealed class MorningTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("fast")]
    [InlineData("noisy")]
    public void Check_SoundRig_PassesWithTheTrueValues(string sensor)
    {
        var checks = Check($"latency_ms = 40\nphotodiode = '{sensor}'", status: 0);
        Assert.Equal(7, Named(checks, "pass").Count());
        Assert.Equal(60 * (1 + 40e-6), (double)checks["refresh rate"]["value"]!, 0.01);
        // In simulated time a frame's submission is known only to one block of 10 ms.
        Assert.InRange((double)checks["latency"]["value"]!, 39, 50);
        Assert.InRange((double)checks["linearity"]["value"]!, 0, 1);
        Assert.Equal(3, (double)checks["calibration age"]["value"]!, 0.01);
    }

    [Theory]
    [InlineData("display_gamma = 2.6", 3, "linearity")]
    [InlineData("late_frame_share = 0.03", 3, "late frames")]
    [InlineData("latency_ms = 120", 3, "latency")]
    [InlineData("photodiode_fails_at_s = 0", 3, "photodiode")]
    [InlineData("photodiode_fails_at_s = 4", 3, "photodiode")]
    [InlineData("", 200, "calibration age")]
    public void Check_OneFault_FailsThatCheckAlone(string simulation, int ageDays, string name)
    {
        var checks = Check(simulation, status: 1, ageDays);
        Assert.Equal([name], Named(checks, "fail"));
        Assert.NotEmpty((string)checks[name]["remedy"]!);
    }

    [Fact]
    public void Check_WithoutAPhotodiode_SaysWhatWasNotMeasured() =>
        Assert.Equal(
            ["photodiode", "latency", "jitter", "linearity"],
            Named(Check("", status: 0, marker: false), "not-measured")
        );

    [Fact]
    public void Check_AcCoupledPhotodiode_MeasuresTimingButNotLight() =>
        Assert.Equal(["linearity"], Named(Check("photodiode = 'ac-coupled'", status: 0), "not-measured"));

    [Theory]
    [InlineData(75, true, 0.1, "refresh rate")]
    [InlineData(60, false, 0.1, "refresh rate")]
    [InlineData(60, true, 2, "jitter")]
    public void Timing_FaultThatTheSimulatorLacks_Fails(double hz, bool vsync, double jitterMs, string name)
    {
        var timing = new FrameTiming(new StageInfo("gl", 60, vsync), 400, 0, 400)
        {
            RefreshHz = hz,
            LatencyMs = 20,
            JitterMs = jitterMs,
        };
        Assert.Equal(
            name,
            MorningChecks.Timing(timing, nominalHz: 60).Single(check => check.Verdict != CheckVerdict.Pass).Name
        );
    }

    private static IEnumerable<string> Named(Dictionary<string, JsonNode> checks, string verdict) =>
        checks.Where(check => (string)check.Value["verdict"]! == verdict).Select(check => check.Key);

    private Dictionary<string, JsonNode> Check(string simulation, int status, int ageDays = 3, bool marker = true)
    {
        var gamma = GammaTable.Read(TestData.InRepository("calibration/virtual-display.json"));
        JsonFile.Write(folder["gamma.json"], gamma with { Measured = DateTimeOffset.Now.AddDays(-ageDays) });
        var rig = SmallRig.Write(folder, simulation, "gamma = 'gamma.json'", calibrated: false, marker, cells: 0);
        var result = RigCli.Run("check", "--rig", rig, "--json");
        Assert.True(result.Status == status, result.Out + result.Error);
        return result.Json["checks"]!.AsArray().ToDictionary(check => (string)check!["name"]!, check => check!);
    }
}
