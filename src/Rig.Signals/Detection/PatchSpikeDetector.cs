using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Signals.Detection;

/// <summary>
/// Finds the spikes of one cell in a patch pipette's trace, cell-attached or whole-cell, in any units and of either
/// sign. Each spike is given once, on channel 0, at the top of its main lobe. Its amplitude is its filtered peak, in
/// the units of the trace.
/// </summary>
/// <remarks>
/// A high-pass filter shows where something fast has happened: it must pass 6 SDs of the noise. The unfiltered trace
/// shows what it was. <see cref="PeakGauge"/> measures each peak there once 5 ms more have arrived, and
/// <see cref="PeakJudge"/> tells spikes from transients, synaptic events and the other lobes of a spike. All of this
/// goes sample by sample, so the size of the blocks makes no difference.
/// </remarks>
public sealed class PatchSpikeDetector
{
    private const double MinSampleRateHz = 2000;
    private const double MaxSampleRateHz = 1e6;
    private const double DefaultThresholdSd = 6;

    /// <summary>Even under a threshold in the trace's units, a peak must stand this far out of the noise.</summary>
    private const double LeastThresholdSd = 3;

    /// <summary>
    /// The filter takes more from a spike that a burst has broadened. So once the cell is known, this share of the
    /// threshold will do for a peak whose unfiltered height passes it by as much.
    /// </summary>
    private const double SlowSpikeShare = 0.7;

    // The filtered trace passes the threshold on the way up, and so within these times before and after the top.
    private const double CrossingLeadMs = 1.5;
    private const double CrossingLagMs = 0.2;

    /// <summary>After this many spikes, a first pass through a file has nothing more to learn.</summary>
    private const int SpikesToKnowCell = 50;

    private const int UsualMostSpikesInBlock = 256;

    private readonly PatchSpikeOptions options;
    private readonly double thresholdSd;
    private readonly PipetteFilter filter;
    private readonly PipetteNoise noise;
    private readonly PipetteWindow trace;
    private readonly PeakGauge gauge;
    private readonly PeakJudge judge;
    private readonly int delaySamples;
    private readonly int leadSamples;
    private readonly int lagSamples;
    private readonly List<Spike> spikes = new(UsualMostSpikesInBlock);

    private long nextSample = -1;
    private bool isStretchOpen;

    /// <summary>The last sample that is near enough to a crossing of the threshold to be the top of a spike.</summary>
    private long lastPossibleTop;

    /// <summary>Makes a detector that finds nothing in its first 30 ms, while it measures the noise.</summary>
    /// <param name="sampleRateHz">Samples a second, from 2,000 to 1,000,000.</param>
    /// <exception cref="InputException">The sample rate is outside that range.</exception>
    public PatchSpikeDetector(double sampleRateHz)
        : this(sampleRateHz, new PatchSpikeOptions()) { }

    /// <summary>Makes a detector with the operator's threshold or polarity.</summary>
    /// <param name="sampleRateHz">Samples a second, from 2,000 to 1,000,000.</param>
    /// <param name="options">What is known about the spikes.</param>
    /// <exception cref="InputException">
    /// The sample rate is outside that range, or a threshold is not above 0.
    /// </exception>
    public PatchSpikeDetector(double sampleRateHz, PatchSpikeOptions options)
    {
        if (sampleRateHz is not (>= MinSampleRateHz and <= MaxSampleRateHz))
        {
            throw new InputException(
                "sample rate",
                $"it is {sampleRateHz} Hz, but spikes need from 2,000 to 1,000,000 Hz"
            );
        }
        if ((options.Threshold ?? options.ThresholdSd) is { } given and not (> 0 and < double.PositiveInfinity))
            throw new InputException("spike threshold", $"it is {given}, but must be above 0");

        this.options = options;
        thresholdSd = options.Threshold is null ? options.ThresholdSd ?? DefaultThresholdSd : LeastThresholdSd;
        filter = new PipetteFilter(sampleRateHz);
        noise = new PipetteNoise(sampleRateHz);
        trace = new PipetteWindow(sampleRateHz);
        gauge = new PeakGauge(trace);
        judge = new PeakJudge(options, sampleRateHz);
        delaySamples = trace.SamplesIn(PeakGauge.FallMs);
        leadSamples = trace.SamplesIn(CrossingLeadMs);
        lagSamples = trace.SamplesIn(CrossingLagMs);
    }

    /// <summary>Every spike before this sample has been returned.</summary>
    public long CompleteSample { get; private set; } = -1;

    /// <summary>
    /// How far a spike must now reach from the baseline, in the trace's units and with the sign of the spikes.
    /// </summary>
    public double Level
    {
        get
        {
            var level = Math.Max(NoiseThreshold, options.Threshold ?? judge.MinSize);
            return judge.Sign > 0 ? level : -level;
        }
    }

    /// <summary>Whether it has seen enough spikes for a first pass through a file to stop.</summary>
    public bool KnowsCell => judge.SpikesLearnt >= SpikesToKnowCell;

    private double NoiseThreshold => thresholdSd * noise.Sd;

    /// <summary>Finds the spikes in a whole sweep, with its first sample counted as sample 0.</summary>
    public static Spike[] Detect(ReadOnlySpan<float> sweep, double sampleRateHz) =>
        Detect(sweep, sampleRateHz, new PatchSpikeOptions());

    /// <summary>Finds the spikes in a whole sweep, with the operator's threshold or polarity.</summary>
    public static Spike[] Detect(ReadOnlySpan<float> sweep, double sampleRateHz, PatchSpikeOptions options)
    {
        // A first pass learns the noise and the cell, so that the second knows them from its first sample.
        var detector = new PatchSpikeDetector(sampleRateHz, options);
        for (var i = 0; i < sweep.Length && !detector.KnowsCell; i++)
            detector.Process(sweep.Slice(i, length: 1), firstSample: i);
        detector.Flush();

        List<Spike> found = [];
        found.AddRange(detector.Process(sweep, firstSample: 0));
        found.AddRange(detector.Flush());
        return [.. found];
    }

    /// <summary>Takes the next stretch of the trace, and returns the spikes that are now certain.</summary>
    /// <param name="samples">Any number of samples, in any units. One that is not finite is taken as lost.</param>
    /// <param name="firstSample">The index of the first, which jumps where samples were lost.</param>
    /// <returns>The spikes in order of sample. They are valid until the next call.</returns>
    public ReadOnlySpan<Spike> Process(ReadOnlySpan<float> samples, long firstSample)
    {
        spikes.Clear();
        if (firstSample != nextSample && !samples.IsEmpty)
        {
            EndStretch();
            if (firstSample < nextSample)
                noise.Rewind();
            nextSample = firstSample;
        }

        foreach (var sample in samples)
        {
            if (float.IsFinite(sample))
                Take(sample);
            else
                EndStretch();
            nextSample++;
        }

        return CollectionsMarshal.AsSpan(spikes);
    }

    /// <summary>
    /// Returns the spikes that were still waiting for more samples at the end of the data, or of a sweep. Later samples
    /// are not taken to join on, but what is known of the noise and the cell is kept.
    /// </summary>
    public ReadOnlySpan<Spike> Flush()
    {
        spikes.Clear();
        EndStretch();
        return CollectionsMarshal.AsSpan(spikes);
    }

    private void Take(float sample)
    {
        if (!isStretchOpen)
            BeginStretch(sample);

        var filtered = filter.Next(sample);
        trace.Add(sample, filtered);
        if (noise.IsKnown && Math.Abs(filtered) > SlowSpikeShare * NoiseThreshold)
            lastPossibleTop = nextSample + leadSamples;
        noise.Add(sample, filtered);

        JudgeUpTo(trace.LastSample - delaySamples);

        // While the trace is quiet there is nothing to wait for.
        if (CompleteSample > lastPossibleTop)
            CompleteSample = Math.Max(CompleteSample, nextSample - lagSamples);
    }

    private void BeginStretch(float sample)
    {
        filter.Restart(sample);
        trace.Restart(nextSample);
        judge.Restart();
        CompleteSample = nextSample;
        lastPossibleTop = nextSample - 1;
        isStretchOpen = true;
    }

    private void EndStretch()
    {
        if (isStretchOpen)
        {
            trace.Finish();
            JudgeUpTo(trace.LastSample);
        }
        CompleteSample = nextSample;
        isStretchOpen = false;
    }

    private void JudgeUpTo(long lastSample)
    {
        for (; CompleteSample <= Math.Min(lastSample, lastPossibleTop); CompleteSample++)
        {
            JudgeTop(CompleteSample, sign: -1);
            JudgeTop(CompleteSample, sign: 1);
        }
    }

    private void JudgeTop(long sample, int sign)
    {
        if (!gauge.IsTop(sample, sign) || gauge.Measure(sample, sign, noise.Sd) is not { } peak)
            return;

        var filteredPeak = FilteredPeak(sample, sign, lagSamples);
        if (PassesThreshold(peak, filteredPeak) && judge.IsSpike(peak))
            spikes.Add(new Spike(sample, Channel: 0, (float)(sign * filteredPeak)));
    }

    private bool PassesThreshold(in PipettePeak peak, double filteredPeak)
    {
        if (peak.Size <= NoiseThreshold || peak.Height < (options.Threshold ?? SlowSpikeShare * NoiseThreshold))
            return false;

        // A spike that was under way when the stretch began has shown the filter only its fall.
        if (filteredPeak > NoiseThreshold || peak.IsCut)
            return true;
        if (options.ThresholdSd is not null || !judge.IsSureOfCell)
            return false;

        var filteredFall = FilteredPeak(peak.Sample, -peak.Sign, leadSamples);
        var isFastEnough = Math.Max(filteredPeak, filteredFall) > SlowSpikeShare * NoiseThreshold;
        return isFastEnough && SlowSpikeShare * peak.Height > NoiseThreshold;
    }

    /// <summary>
    /// The furthest that the filtered trace goes one way, from before a top until some samples after it.
    /// </summary>
    private double FilteredPeak(long top, int sign, int samplesAfter)
    {
        var furthest = 0.0;
        var lastSample = Math.Min(trace.LastSample, top + samplesAfter);
        for (var sample = Math.Max(trace.FirstSample, top - leadSamples); sample <= lastSample; sample++)
            furthest = Math.Max(furthest, sign * trace.Filtered(sample));
        return furthest;
    }
}
