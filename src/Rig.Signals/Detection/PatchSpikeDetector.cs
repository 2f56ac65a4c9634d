using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Signals.Detection;

/// <summary>
/// Finds the spikes of one cell in a pipette's trace, in any units and of either sign. The threshold rests on the noise
/// and not on the spikes' size, so spikes that shrink within a burst are kept.
/// </summary>
public sealed class PatchSpikeDetector
{
    private const double ThresholdSd = 6;
    private const double MedianPerSd = 0.6745;
    private const double WarmUpSeconds = 0.03;
    private const double NoiseSeconds = 0.3;
    private const double EventSeconds = 0.0012;
    private const double RingingSeconds = 0.0015;

    // In a very clean trace, small things clear the noise: synaptic events, a neighbour's spikes.
    private const double LeastShareOfTypical = 0.15;

    private readonly double sampleRateHz;
    private readonly double[] high;
    private readonly double smoothing;
    private readonly double ringingDecay;
    private readonly int eventSamples;
    private readonly List<float> warmUp = [];
    private readonly List<Spike> found = [];
    private (double In1, double In2, double Out1, double Out2, double Smooth) filter;
    private (long Start, Lobe Down, Lobe Up)? open;
    private long nextSample = -1;
    private double median;
    private double ringing;
    private double typical;
    private double votesForUp;

    public PatchSpikeDetector(double sampleRateHz)
    {
        if (!(sampleRateHz is >= 2000 and <= 1e6))
            throw new InputException(
                "sample rate",
                $"it is {sampleRateHz} Hz, but spikes need from 2,000 to 1,000,000 Hz"
            );
        (this.sampleRateHz, eventSamples, ringingDecay) = (
            sampleRateHz,
            (int)Math.Ceiling(EventSeconds * sampleRateHz),
            Math.Exp(-1 / (RingingSeconds * sampleRateHz))
        );
        // A Butterworth high-pass at 300 Hz, and a gentle low-pass that matters only above 10 kHz.
        var k = Math.Tan(Math.PI * 300 / sampleRateHz);
        var scale = 1 / (1 + (Math.Sqrt(2) * k) + (k * k));
        high = [scale, 2 * (1 - (k * k)) * scale, ((Math.Sqrt(2) * k) - 1 - (k * k)) * scale];
        smoothing = Math.Min(1, 10_000 / sampleRateHz);
    }

    /// <summary>No spike before this sample is still to come.</summary>
    public long CompleteSample => open?.Start ?? nextSample;

    /// <summary>What the filtered trace must pass, with the sign of the spikes, leaving aside the ringing after one.</summary>
    public double Level =>
        (votesForUp > 0 ? 1 : -1) * Math.Max(ThresholdSd * median / MedianPerSd, LeastShareOfTypical * typical);

    /// <summary>A whole sweep. It is gone through twice, so that noise and polarity are known from its first sample.</summary>
    public static Spike[] Detect(ReadOnlySpan<float> sweep, double sampleRateHz)
    {
        var detector = new PatchSpikeDetector(sampleRateHz);
        detector.Process(sweep, 0);
        detector.Flush();
        return [.. detector.Process(sweep, 0), .. detector.Flush()];
    }

    /// <summary>The spikes now certain, valid until the next call. <paramref name="firstSample"/> jumps where samples were lost.</summary>
    public ReadOnlySpan<Spike> Process(ReadOnlySpan<float> samples, long firstSample)
    {
        found.Clear();
        if (firstSample != nextSample && !samples.IsEmpty)
        {
            Close();
            (filter, ringing, nextSample) = ((samples[0], samples[0], 0, 0, 0), 0, firstSample);
        }
        foreach (double value in samples)
        {
            var passed =
                (high[0] * (value - (2 * filter.In1) + filter.In2)) + (high[1] * filter.Out1) + (high[2] * filter.Out2);
            filter = (value, filter.In1, passed, filter.Out1, filter.Smooth + (smoothing * (passed - filter.Smooth)));
            if (TrackNoise(Math.Abs(filter.Smooth)))
                Watch(filter.Smooth);
            nextSample++;
        }
        return CollectionsMarshal.AsSpan(found);
    }

    /// <summary>The spike still open at the end of the data, if any.</summary>
    public ReadOnlySpan<Spike> Flush()
    {
        found.Clear();
        Close();
        return CollectionsMarshal.AsSpan(found);
    }

    /// <summary>Follows the median of the trace's size, which spikes hardly move. False until there is one.</summary>
    private bool TrackNoise(double size)
    {
        if (median > 0)
        {
            median *= 1 + ((size > median ? 1 : -1) / (NoiseSeconds * sampleRateHz));
            return true;
        }
        warmUp.Add((float)size);
        if (warmUp.Count >= WarmUpSeconds * sampleRateHz)
        {
            warmUp.Sort();
            median = warmUp[warmUp.Count / 2];
            warmUp.Clear();
        }
        return false;
    }

    private double Threshold =>
        Math.Max(Math.Max(ThresholdSd * median / MedianPerSd, ringing), LeastShareOfTypical * typical);

    private void Watch(double value)
    {
        ringing *= ringingDecay;
        if (open is null && Math.Abs(value) <= Threshold)
            return;
        var (start, down, up) = open ?? (nextSample, default, default);
        open = (
            start,
            -value > down.Size ? new Lobe(-value, nextSample) : down,
            value > up.Size ? new Lobe(value, nextSample) : up
        );
        if (nextSample - start >= eventSamples)
            Close();
    }

    private void Close()
    {
        if (open is not var (_, down, up))
            return;
        open = null;
        // Filtering gives every spike a rebound, so of two lobes of like size the earlier is the spike.
        var isUp =
            Math.Min(up.Size, down.Size) > 0.5 * Math.Max(up.Size, down.Size)
                ? up.Sample < down.Sample
                : up.Size > down.Size;
        votesForUp = (0.98 * votesForUp) + (isUp ? 1 : -1);
        var (lobe, threshold) = (votesForUp > 0 ? up : down, Threshold);
        ringing = 0.7 * Math.Max(up.Size, down.Size);
        if (lobe.Size <= threshold)
            return;
        // In small steps, so that one artefact cannot raise it above the spikes.
        typical = typical == 0 ? threshold : typical * (lobe.Size > typical ? 1.2 : 1 / 1.2);
        found.Add(new Spike(lobe.Sample, 0, (float)(votesForUp > 0 ? lobe.Size : -lobe.Size)));
    }

    private readonly record struct Lobe(double Size, long Sample);
}
