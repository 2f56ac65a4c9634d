using Rig.Core;

namespace Rig.Signals.Sorting;

/// <summary>A unit, and how far it can be trusted to be one cell.</summary>
/// <param name="Channel">Where its spikes are largest.</param>
/// <param name="Position">On the array: the mean of its electrodes, weighted by the square of its size on each.</param>
/// <param name="Snr">Its trough, in SDs of the noise.</param>
/// <param name="RefractoryViolations">The share of its intervals that are under 1.5 ms.</param>
/// <param name="Stability">The smallest size that its spikes have had, as a share of the largest, both averaged over about 200 spikes.</param>
public sealed record SortedUnit(
    int Id,
    int Channel,
    PointUm Position,
    long Spikes,
    double Snr,
    double RefractoryViolations,
    double Stability
)
{
    /// <summary>Well clear of the threshold, refractory, and steady.</summary>
    public bool IsGood => Snr >= 7 && RefractoryViolations <= 0.02 && Stability >= 0.5;
}

/// <summary>What the sorter keeps about a unit.</summary>
internal sealed class UnitRecord
{
    private const int Memory = 200;
    private double sizeUv;
    private double leastUv = double.MaxValue;
    private double mostUv;

    /// <summary>−1 until it is announced.</summary>
    public int Id { get; set; } = -1;

    public List<Template> Templates { get; } = [];

    public long Spikes { get; private set; }

    public long Violations { get; private set; }

    public double LastSample { get; private set; } = double.NegativeInfinity;

    public double Stability => mostUv > 0 ? leastUv / mostUv : 1;

    public void Count(double sample, float uv, double refractorySamples)
    {
        Violations += Math.Abs(sample - LastSample) < refractorySamples ? 1 : 0;
        sizeUv += (Math.Abs(uv) - sizeUv) / Math.Min(++Spikes, Memory);
        LastSample = sample;
        if (Spikes >= Memory / 4)
            (leastUv, mostUv) = (Math.Min(leastUv, sizeUv), Math.Max(mostUv, sizeUv));
    }
}
