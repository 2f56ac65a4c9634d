using Rig.Core.Generators;

namespace Rig.Simulation;

/// <summary>
/// Decides which samples are lost: gaps of one length, with random stretches of good samples between them.
/// </summary>
internal sealed class SampleLoss
{
    private const double SparedSeconds = 2;

    private readonly SeededRandom random;
    private readonly double gapSeconds;
    private readonly double meanGoodSeconds;
    private double nextGapSeconds;
    private double? gapEndSeconds;

    /// <summary>Draws the time of the first gap, which is never if no samples are to be lost.</summary>
    public SampleLoss(SimulationSettings settings, SeededRandom random)
    {
        this.random = random;
        gapSeconds = settings.LostMs / 1000;
        meanGoodSeconds = gapSeconds * (1 - settings.LostShare) / settings.LostShare;
        nextGapSeconds = settings.LostShare > 0 ? SparedSeconds + NextGoodSeconds() : double.PositiveInfinity;
    }

    /// <summary>Whether a block that starts at this time is lost. The times must rise from call to call.</summary>
    public bool IsLost(double seconds)
    {
        if (seconds < nextGapSeconds)
            return false;

        // A gap begins with a block, so that even the shortest one loses something.
        gapEndSeconds ??= seconds + gapSeconds;
        if (seconds < gapEndSeconds)
            return true;

        nextGapSeconds = seconds + NextGoodSeconds();
        gapEndSeconds = null;
        return false;
    }

    private double NextGoodSeconds() => meanGoodSeconds * random.Exponential();
}
