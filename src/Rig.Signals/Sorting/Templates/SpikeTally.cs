using System.Runtime.CompilerServices;

namespace Rig.Signals.Sorting;

/// <summary>Figures on the spikes that a template has matched.</summary>
internal sealed class SpikeTally
{
    /// <summary>Two spikes of a unit that are closer than this count as a refractory violation.</summary>
    public const double RefractoryMs = 1.5;

    /// <summary>Two spikes of one template that are this close would be one spike, found twice.</summary>
    public const double CoincidenceMs = 0.5;

    /// <summary>The times of this many of the latest spikes are kept.</summary>
    private const int RecentCount = 256;

    /// <summary>The running means are over about this many spikes.</summary>
    private const int MemorySpikes = 200;

    /// <summary>The rate that a template is made with counts as this many spikes.</summary>
    private const int AssumedRateSpikes = 10;

    /// <summary>With fewer spikes than this, the mean amplitude is too noisy to count towards stability.</summary>
    private const int MinSpikesForStability = MemorySpikes / 4;

    /// <summary>Violations are counted against at least this many spikes, so one cannot condemn a new unit.</summary>
    private const double MinSpikesForViolations = 50;

    // The rate around a spike is counted between these times before it.
    private const double SameBurstMs = 12;
    private const double ShortlyBeforeMs = 30;

    private RecentTimes recentSamples;
    private long recentAdded;
    private long violations;
    private double amplitudeUv;
    private double smallestMeanUv = double.MaxValue;
    private double largestMeanUv;

    /// <summary>How many spikes have been counted.</summary>
    public long Spikes { get; private set; }

    /// <summary>The number of samples that the sorter had seen at the latest spike.</summary>
    public long LastSeenAt { get; private set; }

    /// <summary>The running mean of the time between its spikes.</summary>
    public double MeanIntervalSamples { get; set; } = double.PositiveInfinity;

    /// <summary>Its rate, in spikes a sample.</summary>
    public double RatePerSample => 1 / MeanIntervalSamples;

    /// <summary>How many of the latest spikes <see cref="RecentSample"/> has.</summary>
    public int RecentSpikes => (int)Math.Min(recentAdded, RecentCount);

    /// <summary>The time of the latest spike; minus infinity if there is none.</summary>
    public double LastSample { get; private set; } = double.NegativeInfinity;

    /// <summary>The share of its spikes that came within the refractory period of the one before.</summary>
    public double RefractoryViolations => violations / Math.Max(MinSpikesForViolations, Spikes);

    /// <summary>Its smallest mean amplitude so far over its largest, or 1 while it has too few spikes.</summary>
    public double Stability => largestMeanUv > 0 ? smallestMeanUv / largestMeanUv : 1;

    /// <summary>The evidence on its false and missed spikes. It is replaced when the template is split.</summary>
    public SpikeErrors Errors { get; set; } = new();

    /// <summary>The figures of an earlier unit.</summary>
    public static SpikeTally From(LearntUnit learnt) =>
        new()
        {
            Spikes = learnt.Spikes,
            violations = learnt.RefractorySpikes,
            amplitudeUv = learnt.AmplitudeUv,
            smallestMeanUv = learnt.LargestAmplitudeUv > 0 ? learnt.SmallestAmplitudeUv : double.MaxValue,
            largestMeanUv = learnt.LargestAmplitudeUv,
        };

    /// <summary>Its figures as they now stand, with a unit's id and waveforms.</summary>
    public LearntUnit ToLearnt(int id, MeanWaveform[] waveforms) =>
        new(id, waveforms, Spikes, violations, amplitudeUv, Math.Min(smallestMeanUv, largestMeanUv), largestMeanUv);

    /// <summary>The time of a recent spike, where 0 is the latest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RecentSample(int age) => recentSamples[(int)(recentAdded - 1 - age) & (RecentCount - 1)];

    /// <summary>Counts a spike.</summary>
    /// <param name="sample">Its time.</param>
    /// <param name="troughUv">Its depth.</param>
    /// <param name="probability">How likely it is to be this template's.</param>
    /// <param name="samplesPerMs">The sample rate, in kHz.</param>
    /// <param name="samplesSeen">The number of samples that the sorter has seen.</param>
    public void Count(double sample, float troughUv, float probability, double samplesPerMs, long samplesSeen)
    {
        var intervalSamples = Math.Abs(sample - LastSample);
        var isViolation = intervalSamples < RefractoryMs * samplesPerMs;
        if (isViolation)
            violations++;
        Spikes++;
        LastSeenAt = samplesSeen;
        LastSample = sample;
        recentSamples[(int)recentAdded & (RecentCount - 1)] = sample;
        recentAdded++;

        AddInterval(intervalSamples);
        AddAmplitude(Math.Abs(troughUv));
        var chance = Math.Min(1, RateAround(sample, samplesPerMs) * (RefractoryMs - CoincidenceMs));
        Errors.Count(probability, isViolation, chance);
    }

    /// <summary>Forgets the times of its spikes, as when time starts again.</summary>
    public void ForgetTimes()
    {
        recentAdded = 0;
        LastSample = double.NegativeInfinity;
    }

    /// <summary>Light crowds spikes together, so they meet far more often than their mean rate would suggest.</summary>
    /// <returns>
    /// In spikes a millisecond, from those that came shortly before one. It is right only on average.
    /// </returns>
    private double RateAround(double sample, double samplesPerMs)
    {
        var spikes = 0;
        for (var age = 1; age < RecentSpikes; age++)
        {
            var msBefore = (sample - RecentSample(age)) / samplesPerMs;
            if (msBefore >= ShortlyBeforeMs)
                break;
            spikes += msBefore >= SameBurstMs ? 1 : 0;
        }

        // Half the weight stays on the mean rate, since a long burst of the cell's own would also count.
        return ((spikes / (ShortlyBeforeMs - SameBurstMs)) + (RatePerSample * samplesPerMs)) / 2;
    }

    private void AddInterval(double intervalSamples)
    {
        if (!double.IsFinite(intervalSamples))
            return;

        var spikesInMean = Math.Min(recentAdded + AssumedRateSpikes, MemorySpikes);
        if (double.IsFinite(MeanIntervalSamples))
            MeanIntervalSamples += (intervalSamples - MeanIntervalSamples) / spikesInMean;
        else
            MeanIntervalSamples = Math.Max(1, intervalSamples);
    }

    private void AddAmplitude(float depthUv)
    {
        amplitudeUv += (depthUv - amplitudeUv) / Math.Min(Spikes, MemorySpikes);
        if (Spikes < MinSpikesForStability)
            return;
        smallestMeanUv = Math.Min(smallestMeanUv, amplitudeUv);
        largestMeanUv = Math.Max(largestMeanUv, amplitudeUv);
    }

    /// <summary>A ring of times, kept in the tally itself so that reaching one follows no reference.</summary>
    [InlineArray(RecentCount)]
    private struct RecentTimes
    {
        private double first;
    }
}
