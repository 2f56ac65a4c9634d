using Rig.Core.Generators;
using Rig.Display.Stage;

namespace Rig.Tests.Display;

public class RefreshMeterTests
{
    [Theory]
    [InlineData(59.94)]
    [InlineData(85)]
    [InlineData(240)]
    public void Measure_JitteredSwapsWithMisses_GivesTheRate(double hz)
    {
        var random = new SeededRandom(1);
        var swaps = Enumerable
            .Range(0, 120)
            .Where(refresh => refresh % 37 != 20)
            .Select(refresh => 3 + (refresh / hz) + (1e-4 * random.Exponential()));
        Assert.Equal(hz, RefreshMeter.Measure([.. swaps])!.Value, 3e-4 * hz);
    }

    [Theory]
    [InlineData(0.0005, 0)]
    [InlineData(0.004, 0.002)]
    public void Measure_SwapsThatDoNotWait_GivesNothing(double leastSeconds, double spreadSeconds)
    {
        var (random, now) = (new SeededRandom(1), 0.0);
        Assert.Null(
            RefreshMeter.Measure([
                .. Enumerable.Range(0, 120).Select(_ => now += leastSeconds + (spreadSeconds * random.Uniform())),
            ])
        );
    }
}
