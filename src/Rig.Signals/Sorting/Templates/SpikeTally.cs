namespace Rig.Signals.Sorting;

/// <summary>Figures on the spikes that a template has matched.</summary>
internal sealed class SpikeTally
{
    /// <summary>The times of this many of the latest spikes are kept.</summary>
    public const int RecentCount = 64;

    /// <summary>The running means are over about this many spikes.</summary>
    private const int MemorySpikes = 200;

    /// <summary>Misses and false spikes are rare, so their shares need a longer memory.</summary>
    private const double ErrorMemorySpikes = 1000;

    /// <summary>With fewer spikes than this, the mean amplitude is too noisy to count towards stability.</summary>
    private const int MinSpikesForStability = MemorySpikes / 4;

    /// <summary>Violations are counted against at least this many spikes, so one cannot condemn a new unit.</summary>
    private const double MinSpikesForViolations = 50;

    private readonly double[] recentSamples = new double[RecentCount];
    private int recentAdded;
    private double smallestMeanUv = double.MaxValue;
    private double largestMeanUv;

    // Sums that fade as more spikes come: the spikes, and how many of them are expected to be false or were missed.
    private double judgedSpikes;
    private double falseSpikes;
    private double missedSpikes;

    /// <summary>How many spikes have been counted.</summary>
    public long Spikes { get; private set; }

    /// <summary>How many of those came within the refractory period of the one before.</summary>
    public long Violations { get; private set; }

    /// <summary>How many violations there would have been if a cell with no refractory period had fired them.</summary>
    public double ViolationsByChance { get; private set; }

    /// <summary>The running mean of the depth of its spikes.</summary>
    public double AmplitudeUv { get; private set; }

    /// <summary>The time of the latest spike, to a fraction of a sample.</summary>
    public double LastSample { get; private set; } = double.NegativeInfinity;

    /// <summary>The number of samples that the sorter had seen at the latest spike.</summary>
    public long LastSeenAt { get; private set; }

    /// <summary>The running mean of its rate, in spikes a sample.</summary>
    public double RatePerSample => 1 / MeanIntervalSamples;

    /// <summary>The running mean of the time between its spikes.</summary>
    public double MeanIntervalSamples { get; set; } = double.PositiveInfinity;

    /// <summary>The times of its latest spikes, in no particular order.</summary>
    public ReadOnlySpan<double> RecentSamples => recentSamples.AsSpan(0, Math.Min(recentAdded, RecentCount));

    /// <summary>The share of its spikes that came within the refractory period of the one before.</summary>
    public double RefractoryViolations => Violations / Math.Max(MinSpikesForViolations, Spikes);

    /// <summary>Its smallest mean amplitude so far over its largest, or 1 while it has too few spikes.</summary>
    public double Stability => largestMeanUv > 0 ? smallestMeanUv / largestMeanUv : 1;

    /// <summary>How many spikes <see cref="FalseShare"/> and <see cref="MissedShare"/> rest on.</summary>
    public double JudgedSpikes => judgedSpikes;

    /// <summary>The share of its spikes that, by their waveforms, are another template's or noise.</summary>
    public double FalseShare => judgedSpikes > 0 ? falseSpikes / judgedSpikes : 0;

    /// <summary>The share of its cell's detected spikes that, by their waveforms, went to no unit or another.</summary>
    public double MissedShare => missedSpikes > 0 ? missedSpikes / (missedSpikes + judgedSpikes - falseSpikes) : 0;

    /// <summary>The figures of an earlier unit.</summary>
    public static SpikeTally From(LearntUnit learnt) =>
        new()
        {
            Spikes = learnt.Spikes,
            Violations = learnt.RefractorySpikes,
            AmplitudeUv = learnt.AmplitudeUv,
            smallestMeanUv = learnt.LargestAmplitudeUv > 0 ? learnt.SmallestAmplitudeUv : double.MaxValue,
            largestMeanUv = learnt.LargestAmplitudeUv,
        };

    /// <summary>Its figures as they now stand, with a unit's id and waveforms.</summary>
    public LearntUnit ToLearnt(int id, MeanWaveform[] waveforms) =>
        new(id, waveforms, Spikes, Violations, AmplitudeUv, Math.Min(smallestMeanUv, largestMeanUv), largestMeanUv);

    /// <summary>Counts a spike.</summary>
    /// <param name="sample">Its time.</param>
    /// <param name="samplesSeen">The number of samples that the sorter has seen.</param>
    /// <param name="amplitudeUv">Its depth.</param>
    /// <param name="probability">How likely it is to be this template's.</param>
    /// <param name="refractorySamples">A shorter interval than this is a violation.</param>
    public void Count(double sample, long samplesSeen, float amplitudeUv, float probability, double refractorySamples)
    {
        var intervalSamples = Math.Abs(sample - LastSample);
        if (intervalSamples < refractorySamples)
            Violations++;

        Spikes++;
        var spikesInMean = Math.Min(Spikes, MemorySpikes);
        if (double.IsFinite(intervalSamples))
            AddInterval(intervalSamples, refractorySamples);
        LastSample = sample;
        LastSeenAt = samplesSeen;
        recentSamples[recentAdded % RecentCount] = sample;
        recentAdded = recentAdded == (2 * RecentCount) - 1 ? RecentCount : recentAdded + 1;

        AmplitudeUv += (Math.Abs(amplitudeUv) - AmplitudeUv) / spikesInMean;
        if (Spikes >= MinSpikesForStability)
        {
            smallestMeanUv = Math.Min(smallestMeanUv, AmplitudeUv);
            largestMeanUv = Math.Max(largestMeanUv, AmplitudeUv);
        }

        const double KeptShare = 1 - (1 / ErrorMemorySpikes);
        judgedSpikes = (KeptShare * judgedSpikes) + 1;
        falseSpikes = (KeptShare * falseSpikes) + 1 - probability;
        missedSpikes *= KeptShare;
    }

    /// <summary>Counts an event that went elsewhere, and that is this template's with some probability.</summary>
    public void CountPossibleMiss(float probability) => missedSpikes += probability;

    /// <summary>Forgets how sure its spikes were, since its waveform or its rivals have changed.</summary>
    public void ForgetErrors()
    {
        judgedSpikes = 0;
        falseSpikes = 0;
        missedSpikes = 0;
    }

    /// <summary>Forgets the times of its spikes, as when time starts again.</summary>
    public void ForgetTimes()
    {
        LastSample = double.NegativeInfinity;
        recentAdded = 0;
    }

    private void AddInterval(double intervalSamples, double refractorySamples)
    {
        const int FewestInMean = 10;
        if (double.IsFinite(MeanIntervalSamples))
            MeanIntervalSamples += (intervalSamples - MeanIntervalSamples) / Math.Clamp(Spikes, FewestInMean, MemorySpikes);
        else
            MeanIntervalSamples = Math.Max(intervalSamples, refractorySamples);
        ViolationsByChance += Math.Min(1, refractorySamples * RatePerSample);
    }
}
