using System.Numerics;

namespace Rig.Signals.Photodiode;

/// <summary>The photodiode's latest samples, kept in a form that makes their mean over any stretch cheap.</summary>
/// <remarks>
/// A ring buffer holds the running sum of the samples, so a mean is the difference of two sums. Times are sample
/// indices and may have a fraction: sample i covers the time from i − ½ to i + ½. Lost samples are filled with
/// the last value and remembered as gaps, which a reader must ask about.
/// </remarks>
/// <param name="capacity">How many of the latest samples are kept.</param>
internal sealed class PhotodiodeTrace(int capacity)
{
    /// <summary>The ring needs a sum before its oldest sample, and one more for interpolation.</summary>
    private const int SpareSums = 2;

    /// <summary>The sum of all samples before each one. The length is a power of two, so a mask wraps it.</summary>
    private readonly double[] sums = new double[BitOperations.RoundUpToPowerOf2((uint)capacity + SpareSums)];

    /// <summary>The gaps among the samples held, oldest first. Each ends before its second sample.</summary>
    private readonly Queue<(long FromSample, long ToSample)> gaps = new();

    private long restartSample;
    private float lastFiniteValue;

    /// <summary>The oldest sample still held.</summary>
    public long StartSample => Math.Max(restartSample, EndSample - capacity);

    /// <summary>The sample that is expected next.</summary>
    public long EndSample { get; private set; }

    /// <summary>Forgets the samples held, and expects this sample next.</summary>
    public void Restart(long firstSample)
    {
        restartSample = firstSample;
        EndSample = firstSample;
        gaps.Clear();
    }

    /// <summary>Notes that the samples from the next one up to this one were lost. They must still be added.</summary>
    public void MarkGap(long toSample)
    {
        while (gaps.TryPeek(out var oldest) && oldest.ToSample < StartSample)
            gaps.Dequeue();
        gaps.Enqueue((EndSample, toSample));
    }

    /// <summary>Whether any sample that bears on the signal between two times was lost.</summary>
    public bool HasGapBetween(double fromSample, double toSample)
    {
        foreach (var gap in gaps)
        {
            if (gap.FromSample - 0.5 < toSample && gap.ToSample - 0.5 > fromSample)
                return true;
        }

        return false;
    }

    /// <summary>Adds the next samples. One that is not finite is replaced by the last that was.</summary>
    public void Append(ReadOnlySpan<float> samples)
    {
        var ringMask = sums.Length - 1;
        var index = (int)(EndSample & ringMask);
        var sum = sums[index];
        foreach (var sample in samples)
        {
            if (float.IsFinite(sample))
                lastFiniteValue = sample;
            sum += lastFiniteValue;
            index = (index + 1) & ringMask;
            sums[index] = sum;

            // Only differences matter, so each lap starts from zero. Small sums keep their precision for hours.
            if (index == 0)
            {
                for (var i = 0; i < sums.Length; i++)
                    sums[i] -= sum;
                sum = 0;
            }
        }

        EndSample += samples.Length;
    }

    /// <summary>The mean of the signal between two times.</summary>
    public double Mean(double fromSample, double toSample) =>
        (Integral(toSample) - Integral(fromSample)) / (toSample - fromSample);

    /// <summary>The area under the signal up to a time, from an origin that changes as samples are added.</summary>
    public double Integral(double sample)
    {
        var ringMask = sums.Length - 1;
        var nearestSample = (long)(sample + 0.5);
        var fraction = sample + 0.5 - nearestSample;

        var sumBefore = sums[nearestSample & ringMask];
        var sumAfter = sums[(nearestSample + 1) & ringMask];
        return sumBefore + (fraction * (sumAfter - sumBefore));
    }

    /// <summary>
    /// The step into a refresh: its mean signal less that of the refresh before. It is 0 if the refresh before starts
    /// earlier than the samples held.
    /// </summary>
    public double Step(double onsetSample, double periodSamples)
    {
        var previousOnset = onsetSample - periodSamples;
        if (previousOnset < StartSample)
            return 0;
        return Mean(onsetSample, onsetSample + periodSamples) - Mean(previousOnset, onsetSample);
    }
}
