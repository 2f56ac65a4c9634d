using Rig.Core.Generators;

namespace Rig.Simulation.Physiology;

/// <summary>The spikes of a cell that no retina drives: bursts that start at random, at a rate of its own.</summary>
internal sealed class SpontaneousTrain
{
    /// <summary>The mean rate of real ganglion cells under noise stimuli.</summary>
    public const double UsualMeanHz = 17;

    private const double RateLogSd = 0.75;

    private readonly SeededRandom random;
    private readonly Bursts bursts;
    private readonly double meanWaitSeconds;

    /// <summary>Draws the cell's rate from a population with a given mean, and its tendency to burst.</summary>
    public SpontaneousTrain(double populationMeanHz, SeededRandom random)
    {
        this.random = random;
        bursts = new Bursts(random);

        var medianHz = populationMeanHz * Math.Exp(-RateLogSd * RateLogSd / 2);
        var meanIntervalSeconds = 1 / random.LogNormal(medianHz, RateLogSd);
        var inBurstsSeconds = bursts.FollowChance * bursts.MeanIntervalSeconds;
        var betweenBurstsSeconds = (meanIntervalSeconds - inBurstsSeconds) / (1 - bursts.FollowChance);
        meanWaitSeconds = Math.Max(0, betweenBurstsSeconds - Bursts.RefractorySeconds);
    }

    /// <summary>Draws the time from one spike to the next.</summary>
    public double DrawIntervalSeconds() =>
        bursts.DrawInterval() ?? (Bursts.RefractorySeconds + (meanWaitSeconds * random.Exponential()));
}
