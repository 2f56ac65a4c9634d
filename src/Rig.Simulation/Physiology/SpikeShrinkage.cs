using Rig.Core.Generators;

namespace Rig.Simulation.Physiology;

/// <summary>How one cell's spikes shrink when they follow each other closely.</summary>
/// <remarks>
/// Each spike uses up half of a reserve, as it inactivates sodium channels, and the reserve recovers exponentially.
/// A spike loses size in proportion to what is missing. A long, fast burst ends at 50% to 75% of the full size, as in
/// real cell-attached traces.
/// </remarks>
internal struct SpikeShrinkage(SeededRandom random)
{
    private const double UsedShare = 0.5;
    private const double RecoverySeconds = 0.03;

    private readonly double maxLoss = random.Uniform(low: 0.35, high: 0.65);
    private double missingShare;
    private double lastSpikeSeconds = double.NegativeInfinity;

    /// <summary>Notes a spike, and returns its size as a share of a rested cell's. Spikes must come in order.</summary>
    public double Fire(double seconds)
    {
        missingShare *= Math.Exp((lastSpikeSeconds - seconds) / RecoverySeconds);
        var size = 1 - (maxLoss * missingShare);
        missingShare += UsedShare * (1 - missingShare);
        lastSpikeSeconds = seconds;
        return size;
    }
}
