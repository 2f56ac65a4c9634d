using Rig.Cli.Bench;

namespace Rig.Tests.EndToEnd;

public class EdgeOfRangeTests
{
    [Fact]
    public void Check_AStimulusOfTenHours_WarnsOfNoRounding()
    {
        // Its 2,160,000 frames are more than an int holds in thousandths.
        using var folder = new TempFolder();
        var result = RigCli.Succeed("check", folder.Write("long.csx", "await rig.Wait(36_000.Seconds());"), "--json");
        Assert.Equal(2_160_000, (int)result.Json["frames"]!);
        Assert.Empty(result.Json["warnings"]!.AsArray());
    }

    [Theory]
    [InlineData(0.012345, 12.35)]
    [InlineData(0.5, double.PositiveInfinity)]
    public void LatencyPercentile_BeyondTheLastBin_IsNotGivenAsItsEdge(double seconds, double expectedMs)
    {
        var latencies = new LatencyHistogram();
        latencies.Add(seconds);
        Assert.Equal(expectedMs, latencies.Percentile99Ms());
    }

    [Fact]
    public void Check_IsoResponseOfAllCells_RefusesAResponseThatTheRigCannotMeasure()
    {
        var result = RigCli.Run("check", "iso-response", "--set", "all_cells=true", "--set", "response=charge");
        Assert.Equal(2, result.Status);
        Assert.Contains("charge can be the response only with an amplifier", result.Error);
    }
}
