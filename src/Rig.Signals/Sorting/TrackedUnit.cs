namespace Rig.Signals.Sorting;

/// <summary>What the sorter keeps about a unit while it runs: its templates, and figures on its spikes.</summary>
internal sealed class TrackedUnit
{
    private const int NoId = -1;

    /// <summary>The running mean of the amplitude is over about this many spikes.</summary>
    private const int AmplitudeMemorySpikes = 200;

    /// <summary>With fewer spikes than this, the mean amplitude is too noisy to count towards stability.</summary>
    private const int MinSpikesForStability = AmplitudeMemorySpikes / 4;

    /// <summary>Violations are counted against at least this many spikes, so one cannot condemn a new unit.</summary>
    private const double MinSpikesForViolations = 50;

    private long violations;
    private double meanAmplitudeUv;
    private double smallestMeanUv = double.MaxValue;
    private double largestMeanUv;

    /// <summary>The number that its spikes carry, or −1 until it is given one. Older units have lower ids.</summary>
    public int Id { get; set; } = NoId;

    /// <summary>Whether it has been given its id, and so may have been seen outside the sorter.</summary>
    public bool HasId => Id != NoId;

    /// <summary>Its mean waveforms, on the electrodes where its spikes can be deepest.</summary>
    public List<Template> Templates { get; } = [];

    /// <summary>How many spikes have been counted.</summary>
    public long Spikes { get; private set; }

    /// <summary>The time of the spike that was counted last, to a fraction of a sample.</summary>
    public double LastSample { get; private set; } = double.NegativeInfinity;

    /// <summary>The share of its spikes that came within the refractory period of the one before.</summary>
    public double RefractoryViolations => violations / Math.Max(MinSpikesForViolations, Spikes);

    /// <summary>Its smallest mean amplitude so far over its largest, or 1 while it has too few spikes.</summary>
    public double Stability => largestMeanUv > 0 ? smallestMeanUv / largestMeanUv : 1;

    /// <summary>The copy that <see cref="UnitMemory"/> made of it last.</summary>
    public LearntUnit? LastCopy { get; set; }

    /// <summary>A unit with the id and figures of an earlier one, and no templates yet.</summary>
    public static TrackedUnit From(LearntUnit learnt) =>
        new()
        {
            Id = learnt.Id,
            Spikes = learnt.Spikes,
            violations = learnt.RefractorySpikes,
            meanAmplitudeUv = learnt.AmplitudeUv,
            smallestMeanUv = learnt.LargestAmplitudeUv > 0 ? learnt.SmallestAmplitudeUv : double.MaxValue,
            largestMeanUv = learnt.LargestAmplitudeUv,
        };

    /// <summary>Its id and figures as they now stand, with these waveforms.</summary>
    public LearntUnit ToLearnt(MeanWaveform[] waveforms) =>
        new(Id, waveforms, Spikes, violations, meanAmplitudeUv, Math.Min(smallestMeanUv, largestMeanUv), largestMeanUv);

    /// <summary>Whether one of its templates is for spikes that are deepest on this electrode.</summary>
    public bool HasTemplateOn(int channel) => Templates.Exists(template => template.Channel == channel);

    /// <summary>Adds a spike to the unit's figures.</summary>
    public void CountSpike(double sample, float amplitudeUv, double refractorySamples)
    {
        if (Math.Abs(sample - LastSample) < refractorySamples)
            violations++;
        LastSample = sample;
        Spikes++;

        var spikesInMean = Math.Min(Spikes, AmplitudeMemorySpikes);
        meanAmplitudeUv += (Math.Abs(amplitudeUv) - meanAmplitudeUv) / spikesInMean;
        if (Spikes >= MinSpikesForStability)
        {
            smallestMeanUv = Math.Min(smallestMeanUv, meanAmplitudeUv);
            largestMeanUv = Math.Max(largestMeanUv, meanAmplitudeUv);
        }
    }
}
