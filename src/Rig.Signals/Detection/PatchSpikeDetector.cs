using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Signals.Detection;

/// <summary>
/// Finds the spikes of one cell in a patch pipette's trace, in any units and of either sign. Each spike is given on
/// channel 0, with its filtered peak as its amplitude, in the units of the trace.
/// </summary>
/// <remarks>
/// The trace is high-pass filtered. An event opens when it passes the threshold in either direction, and lasts 1.2 ms.
/// Each event votes on whether this cell's spikes point up or down, and it is a spike if its peak in the winning
/// direction passes the threshold. The threshold is 6 SDs of the noise, so spikes that shrink within a burst are kept.
/// It is higher for a moment after each event, while the filter rings, and in a trace whose spikes dwarf its noise.
/// </remarks>
public sealed class PatchSpikeDetector
{
    private const double MinSampleRateHz = 2000;
    private const double MaxSampleRateHz = 1e6;
    private const double ThresholdSd = 6;

    /// <summary>The median of |z| for a standard normal z.</summary>
    private const double MedianMagnitudeSd = 0.6745;

    /// <summary>An event is long enough to hold a spike and its rebound.</summary>
    private const double EventSeconds = 0.0012;

    // After an event the threshold starts at this share of its larger peak, and falls with this time constant.
    private const double RingingShare = 0.7;
    private const double RingingSeconds = 0.0015;

    /// <summary>
    /// The threshold is at least this share of a typical spike. In a very clean trace, synaptic events and a
    /// neighbour's spikes would otherwise clear the noise.
    /// </summary>
    private const double MinShareOfTypicalSpike = 0.15;

    /// <summary>Each spike moves the typical size by this ratio, so one artefact cannot raise it far.</summary>
    private const double TypicalSizeStep = 1.2;

    /// <summary>Two peaks are of like size if the smaller is more than this share of the larger.</summary>
    private const double LikeSizeShare = 0.5;

    /// <summary>The share of the earlier votes that each event keeps, so that about the last 50 count.</summary>
    private const double VoteRetention = 0.98;

    /// <summary>
    /// A trace that keeps one value for this long is saturated or dead, and says nothing of the noise.
    /// </summary>
    private const double FlatSeconds = 0.002;

    private readonly PipetteFilter filter;
    private readonly RunningMedian medianMagnitude;
    private readonly int eventSamples;
    private readonly int flatSamples;
    private readonly double ringingDecayPerSample;
    private readonly List<Spike> spikes = [];

    private long nextSample = -1;
    private float lastValue;
    private long lastChangeSample;
    private double ringingThreshold;
    private double typicalSpikeSize;

    /// <summary>The recent events that pointed up, less those that pointed down.</summary>
    private double upwardVotes;

    // The event that is now open, if it has a start: when it began, and its largest peak so far in each direction.
    private long? eventStartSample;
    private Peak upwardPeak;
    private Peak downwardPeak;

    /// <summary>Makes a detector that finds nothing in its first 30 ms, while it measures the noise.</summary>
    /// <param name="sampleRateHz">Samples a second, from 2,000 to 1,000,000.</param>
    /// <exception cref="InputException">The sample rate is outside that range.</exception>
    public PatchSpikeDetector(double sampleRateHz)
    {
        if (sampleRateHz is not (>= MinSampleRateHz and <= MaxSampleRateHz))
        {
            throw new InputException(
                "sample rate",
                $"it is {sampleRateHz} Hz, but spikes need from 2,000 to 1,000,000 Hz"
            );
        }

        filter = new PipetteFilter(sampleRateHz);
        medianMagnitude = new RunningMedian(sampleRateHz);
        eventSamples = (int)Math.Ceiling(EventSeconds * sampleRateHz);
        flatSamples = (int)Math.Ceiling(FlatSeconds * sampleRateHz);
        ringingDecayPerSample = Math.Exp(-1 / (RingingSeconds * sampleRateHz));
    }

    /// <summary>Every spike before this sample has been returned.</summary>
    public long CompleteSample => eventStartSample ?? nextSample;

    /// <summary>
    /// The threshold that the filtered trace must pass, in the trace's units and with the sign of the spikes. It leaves
    /// out the brief rise after each event.
    /// </summary>
    public double Level => SpikesPointUp ? RestingThreshold : -RestingThreshold;

    private bool SpikesPointUp => upwardVotes > 0;

    private double RestingThreshold
    {
        get
        {
            var noiseThreshold = ThresholdSd * medianMagnitude.Value / MedianMagnitudeSd;
            return Math.Max(noiseThreshold, MinShareOfTypicalSpike * typicalSpikeSize);
        }
    }

    private double Threshold => Math.Max(RestingThreshold, ringingThreshold);

    /// <summary>Finds the spikes in a whole sweep, with its first sample counted as sample 0.</summary>
    public static Spike[] Detect(ReadOnlySpan<float> sweep, double sampleRateHz)
    {
        // A first pass learns the noise and the polarity, so that the second knows them from its first sample.
        var detector = new PatchSpikeDetector(sampleRateHz);
        detector.Process(sweep, firstSample: 0);
        detector.Flush();

        List<Spike> found = [];
        found.AddRange(detector.Process(sweep, firstSample: 0));
        found.AddRange(detector.Flush());
        return [.. found];
    }

    /// <summary>Takes the next stretch of the trace, and returns the spikes that are now certain.</summary>
    /// <param name="samples">Any number of samples, in any units.</param>
    /// <param name="firstSample">The index of the first, which jumps where samples were lost.</param>
    /// <returns>The spikes in order of sample. They are valid until the next call.</returns>
    public ReadOnlySpan<Spike> Process(ReadOnlySpan<float> samples, long firstSample)
    {
        spikes.Clear();
        if (firstSample != nextSample && !samples.IsEmpty)
        {
            CloseEvent();
            filter.Restart(samples[0]);
            ringingThreshold = 0;
            nextSample = firstSample;
        }

        foreach (var sample in samples)
        {
            var filtered = filter.Next(sample);
            var wasNoiseKnown = medianMagnitude.IsKnown;
            if (sample != lastValue)
                lastChangeSample = nextSample;
            lastValue = sample;
            if (nextSample - lastChangeSample < flatSamples)
                medianMagnitude.Add(Math.Abs(filtered));
            if (wasNoiseKnown)
                TrackEvent(filtered);
            nextSample++;
        }

        return CollectionsMarshal.AsSpan(spikes);
    }

    /// <summary>Returns the spike that is still under way at the end of the data, if there is one.</summary>
    public ReadOnlySpan<Spike> Flush()
    {
        spikes.Clear();
        CloseEvent();
        return CollectionsMarshal.AsSpan(spikes);
    }

    /// <summary>Opens, extends or closes an event with the next filtered value.</summary>
    private void TrackEvent(double filtered)
    {
        ringingThreshold *= ringingDecayPerSample;
        if (eventStartSample is null)
        {
            if (Math.Abs(filtered) <= Threshold)
                return;

            eventStartSample = nextSample;
            upwardPeak = default;
            downwardPeak = default;
        }

        if (filtered > upwardPeak.Size)
            upwardPeak = new Peak(filtered, nextSample);
        if (-filtered > downwardPeak.Size)
            downwardPeak = new Peak(-filtered, nextSample);

        if (nextSample - eventStartSample.Value >= eventSamples)
            CloseEvent();
    }

    /// <summary>Ends any open event, counts its vote, and keeps it if it is a spike.</summary>
    private void CloseEvent()
    {
        if (eventStartSample is null)
            return;
        eventStartSample = null;

        var vote = EventPointsUp() ? 1 : -1;
        upwardVotes = (VoteRetention * upwardVotes) + vote;

        // The event is judged by the threshold as it stood before its own ringing.
        var threshold = Threshold;
        ringingThreshold = RingingShare * Math.Max(upwardPeak.Size, downwardPeak.Size);
        var peak = SpikesPointUp ? upwardPeak : downwardPeak;
        if (peak.Size <= threshold)
            return;

        UpdateTypicalSize(peak.Size, threshold);
        var amplitude = SpikesPointUp ? peak.Size : -peak.Size;
        spikes.Add(new Spike(peak.Sample, Channel: 0, (float)amplitude));
    }

    private bool EventPointsUp()
    {
        var smaller = Math.Min(upwardPeak.Size, downwardPeak.Size);
        var larger = Math.Max(upwardPeak.Size, downwardPeak.Size);

        // Filtering gives every spike a rebound, so of two peaks of like size the earlier is the spike.
        if (smaller > LikeSizeShare * larger)
            return upwardPeak.Sample < downwardPeak.Sample;
        return upwardPeak.Size > downwardPeak.Size;
    }

    /// <summary>Moves the typical size one step towards a new spike's. It starts from the threshold.</summary>
    private void UpdateTypicalSize(double spikeSize, double threshold)
    {
        if (typicalSpikeSize == 0)
            typicalSpikeSize = threshold;
        else if (spikeSize > typicalSpikeSize)
            typicalSpikeSize *= TypicalSizeStep;
        else
            typicalSpikeSize *= 1 / TypicalSizeStep;
    }

    /// <summary>The furthest that an event goes in one direction.</summary>
    /// <param name="Size">Its distance from zero, in the trace's units.</param>
    /// <param name="Sample">When it got there.</param>
    private readonly record struct Peak(double Size, long Sample);
}
