using Rig.Core.Generators;

namespace Rig.Simulation.Physiology;

/// <summary>One cell's tendency to fire in bursts.</summary>
/// <remarks>
/// Each spike is followed by another with a fixed chance, after a refractory period and a log-normal wait. The ranges
/// give the short intervals of real ganglion cells, of which 1% to 63% are under 10 ms.
/// </remarks>
internal sealed class Bursts(SeededRandom random)
{
    /// <summary>The shortest interval between two spikes.</summary>
    public const double RefractorySeconds = 0.002;

    private const double WaitLogSd = 0.5;

    private readonly double medianWaitSeconds = random.LogNormal(median: 0.003, logSd: 0.4);

    /// <summary>The chance that a spike is followed by another of the same burst.</summary>
    public double FollowChance { get; } = random.Uniform(low: 0, high: 0.45);

    /// <summary>The mean interval between two spikes of a burst.</summary>
    public double MeanIntervalSeconds => RefractorySeconds + (medianWaitSeconds * Math.Exp(WaitLogSd * WaitLogSd / 2));

    /// <summary>Draws the time from a spike to the next of its burst, or null if the burst ends with it.</summary>
    public double? DrawInterval() =>
        random.Uniform() < FollowChance ? RefractorySeconds + random.LogNormal(medianWaitSeconds, WaitLogSd) : null;
}
