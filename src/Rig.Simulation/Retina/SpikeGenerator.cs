using Rig.Core.Generators;
using Rig.Simulation.Physiology;

namespace Rig.Simulation.Retina;

/// <summary>Draws spike times from a firing rate, as a Poisson process with a refractory period.</summary>
/// <remarks>
/// After each spike it draws an exponentially distributed threshold, and fires when the expected number of spikes since
/// then has added up to that. The crossing is interpolated, so spike times are finer than the retina's steps. The rate
/// counts as 0 during the absolute refractory period, and then recovers linearly. In a cell that bursts, this
/// process only starts the bursts, and does so less often, so that the mean rate stays about the same.
/// </remarks>
/// <param name="random">Draws the thresholds.</param>
/// <param name="bursts">The cell's tendency to burst, or null if it has none.</param>
internal sealed class SpikeGenerator(SeededRandom random, Bursts? bursts)
{
    private const double RefractorySeconds = 0.0025;
    private const double RecoverySeconds = 0.003;

    private double remainingToThreshold = random.Exponential();

    // Long enough ago that the cell starts fully recovered.
    private double lastSpikeSeconds = -1;

    // The time of the next spike of a burst that is under way.
    private double? burstSpikeSeconds;

    /// <summary>The number of spikes so far.</summary>
    public long SpikeCount { get; private set; }

    /// <summary>Advances by one step of the retina, and returns the time of the spike in it, or null if none.</summary>
    /// <param name="startSeconds">When the step begins.</param>
    /// <param name="rateHz">The rate at which a fully recovered cell would fire during the step.</param>
    public double? Step(double startSeconds, double rateHz)
    {
        if (burstSpikeSeconds is { } dueSeconds)
            return dueSeconds < startSeconds + VirtualRetina.StepSeconds ? Fire(dueSeconds) : null;
        if (bursts is not null)
            rateHz *= 1 - bursts.FollowChance;

        var sinceRefractorySeconds = startSeconds - lastSpikeSeconds - RefractorySeconds;
        if (sinceRefractorySeconds <= 0)
            return null;

        var recoveredShare = Math.Min(1, sinceRefractorySeconds / RecoverySeconds);
        var expectedSpikes = rateHz * VirtualRetina.StepSeconds * recoveredShare;
        remainingToThreshold -= expectedSpikes;
        if (remainingToThreshold >= 0)
            return null;

        // What remains is now negative, and says how far before the step's end the threshold was crossed.
        var shareOfStep = 1 + (remainingToThreshold / expectedSpikes);
        remainingToThreshold = random.Exponential();
        return Fire(startSeconds + (VirtualRetina.StepSeconds * shareOfStep));
    }

    private double Fire(double seconds)
    {
        lastSpikeSeconds = seconds;
        burstSpikeSeconds = seconds + bursts?.DrawInterval();
        SpikeCount++;
        return seconds;
    }
}
