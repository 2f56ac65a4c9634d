using Rig.Core.Generators;
using Rig.Simulation.Physiology;

namespace Rig.Simulation.Patch;

/// <summary>What a pipette on realistic tissue sees of its cell's spikes, and how its seal drifts.</summary>
/// <remarks>
/// The shape lies between two real ones: a ganglion cell's narrow, biphasic spike, and a Purkinje cell's broad,
/// triphasic one. Most cells are near the first. Spikes shrink and broaden in bursts, and may overlap. The seal wanders
/// and slowly fails, and the spikes' size follows it. The baseline wanders too, and carries mains hum.
/// </remarks>
internal sealed class RealisticPipette
{
    private const double NarrowTroughSdMs = 0.1;
    private const double BroadTroughSdMs = 0.3;
    private const double MaxLeadShare = 0.6;
    private const double SizeJitter = 0.05;

    // A spike of half the size is 20% broader.
    private const double BroadeningPerLoss = 0.4;

    private const double SealLogSd = 0.15;
    private const double SealFailureSeconds = 3600;
    private const double BaselineSdPa = 1.2;
    private const double HumPa = 1.5;
    private const double MainsHz = 50;
    private const double DriftUpdateMs = 2;

    // No more spikes than this can overlap, given the refractory period.
    private const int OverlappingSpikes = 4;

    private readonly SeededRandom random;
    private readonly SpikeShape shape;
    private readonly double amplitudePa;
    private readonly SlowWander sealWander;
    private readonly SlowWander baselineWander;
    private readonly (double TroughMs, double SizePa, double Stretch)[] recentSpikes;
    private SpikeShrinkage shrinkage;
    private int spikeCount;
    private double? firstMs;
    private double nextUpdateMs;
    private double baselinePa;

    /// <summary>Draws the spikes' shape and size, and the course of the drift.</summary>
    public RealisticPipette(SeededRandom random)
    {
        this.random = random;
        var broadness = Math.Pow(random.Uniform(), 3);
        shape = new SpikeShape(
            double.Lerp(NarrowTroughSdMs, BroadTroughSdMs, broadness),
            LeadShare: MaxLeadShare * broadness,
            ReboundShare: random.Uniform(low: 0.2, high: 0.35)
        );
        amplitudePa = random.LogNormal(median: 110, logSd: 0.25);
        shrinkage = new SpikeShrinkage(random);
        sealWander = new SlowWander(periodSeconds: 60, random);
        baselineWander = new SlowWander(periodSeconds: 0.7, random);
        recentSpikes = new (double, double, double)[OverlappingSpikes];
    }

    /// <summary>The time from the start of a spike to its trough.</summary>
    public double TroughMs => SpikeShape.SdsBefore * shape.TroughSdMs;

    /// <summary>The seal's present resistance, as a share of what it was at first.</summary>
    public double SealShare { get; private set; } = 1;

    /// <summary>Returns the current of a rested cell's first spike, at a time from its start.</summary>
    public double RestedSpikePa(double sinceSpikeMs) => amplitudePa * shape.At(sinceSpikeMs - TroughMs);

    /// <summary>Lets the seal and the baseline drift up to a time.</summary>
    public void AdvanceTo(double timeMs)
    {
        if (timeMs < nextUpdateMs)
            return;

        nextUpdateMs = timeMs + DriftUpdateMs;
        firstMs ??= timeMs;
        var ageSeconds = (timeMs - firstMs.Value) / 1000;
        var failedShare = 1 / (1 + (ageSeconds / SealFailureSeconds));
        SealShare = failedShare * Math.Exp(SealLogSd * sealWander.At(ageSeconds));
        baselinePa = BaselineSdPa * baselineWander.At(ageSeconds);
    }

    /// <summary>Starts a spike.</summary>
    public void Fire(double timeMs)
    {
        var size = shrinkage.Fire(timeMs / 1000);
        var sizePa = amplitudePa * size * Math.Sqrt(SealShare) * (1 + (SizeJitter * random.Gaussian()));
        var stretch = 1 + (BroadeningPerLoss * (1 - size));
        recentSpikes[spikeCount % OverlappingSpikes] = (timeMs + TroughMs, sizePa, stretch);
        spikeCount++;
    }

    /// <summary>Returns the cell-attached current of the spikes, the baseline and the hum.</summary>
    public double CurrentPa(double timeMs)
    {
        var currentPa = baselinePa + (HumPa * double.SinPi(2 * MainsHz * timeMs / 1000));
        foreach (var (troughMs, sizePa, stretch) in recentSpikes.AsSpan(0, Math.Min(spikeCount, OverlappingSpikes)))
        {
            var shapeMs = (timeMs - troughMs) / stretch;
            if (shapeMs < SpikeShape.SdsAfter * shape.TroughSdMs)
                currentPa += sizePa * shape.At(shapeMs);
        }
        return currentPa;
    }
}
