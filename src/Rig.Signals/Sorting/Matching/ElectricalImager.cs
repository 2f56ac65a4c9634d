using System.Numerics.Tensors;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Averages each unit's spikes over the whole array, to give its <see cref="ElectricalImage"/>.</summary>
/// <remarks>
/// On a large array one such average takes megabytes, so only some units are averaged at a time, and the rest wait for
/// their turn. Odd and even spikes are summed apart. An electrode counts only if both halves show the same peak, which
/// a few large spikes of other cells would not.
/// </remarks>
internal sealed class ElectricalImager(SorterParts parts)
{
    private const long MostBytes = 96 << 20;
    private const int MostAtOnce = 256;
    private const int SpikesPerImage = 120;

    /// <summary>
    /// A unit that fires slowly gives up its turn after this long, with an image if it has enough spikes.
    /// </summary>
    private const double LongestTurnMs = 30_000;
    private const int FewestSpikes = 20;

    /// <summary>An image is made again once it is this old.</summary>
    private const double RenewalMs = 600_000;

    /// <summary>Each half must show a peak of this many of its own standard errors.</summary>
    private const float MinPeakSe = 3.2f;

    private readonly SpikeTiming timing = parts.Timing;
    private readonly int channels = parts.Layout.ChannelCount;
    private readonly Dictionary<Template, Average> underWay = [];
    private readonly Stack<Average> spare = new();

    private int SumLength => channels * timing.TemplateLength;

    /// <summary>Takes a spike whose whole length has been filtered, if it is its unit's turn.</summary>
    public void Add(Template template, double sample, SpikeDetector detector)
    {
        if (!underWay.TryGetValue(template, out var average) && !TryBegin(template, out average))
            return;

        var sums = average.Spikes % 2 == 0 ? average.Even : average.Odd;
        var firstSample = (long)Math.Round(sample) - timing.TemplateBefore;
        for (var row = 0; row < timing.TemplateLength; row++)
        {
            var rowSums = sums.AsSpan(row * channels, channels);
            TensorPrimitives.Add(rowSums, detector.FilteredUv(firstSample + row), rowSums);
        }

        average.Spikes++;
        if (average.Spikes == SpikesPerImage)
            End(template, detector);
    }

    /// <summary>Ends the turn of one unit that has had long enough, or has been merged away.</summary>
    public void EndOverdueTurn(SpikeDetector detector)
    {
        foreach (var (template, average) in underWay)
        {
            if (template.IsRemoved || parts.SamplesSeen - average.BegunAt > LongestTurnMs * timing.SamplesPerMs)
            {
                End(template, detector);
                return;
            }
        }
    }

    private bool TryBegin(Template template, out Average average)
    {
        average = null!;
        var isDue = template.Image is null || parts.SamplesSeen - template.ImagedAt > RenewalMs * timing.SamplesPerMs;
        var mostAtOnce = Math.Clamp(MostBytes / (2L * sizeof(float) * SumLength), 1, MostAtOnce);
        if (!template.IsUnit || !isDue || underWay.Count >= mostAtOnce)
            return false;

        average = spare.TryPop(out var used) ? used : new Average(new float[SumLength], new float[SumLength]);
        average.Spikes = 0;
        average.BegunAt = parts.SamplesSeen;
        underWay.Add(template, average);
        return true;
    }

    private void End(Template template, SpikeDetector detector)
    {
        underWay.Remove(template, out var average);
        if (average!.Spikes >= FewestSpikes)
        {
            template.Image = ImageOf(average, detector);
            template.ImagedAt = parts.SamplesSeen;
        }

        Array.Clear(average.Even);
        Array.Clear(average.Odd);
        spare.Push(average);
    }

    private ElectricalImage ImageOf(Average average, SpikeDetector detector)
    {
        // The product of the halves is large only where both have a peak of the same sign.
        var agreement = new float[channels];
        var strongest = new float[channels];
        for (var start = 0; start < SumLength; start += channels)
        {
            TensorPrimitives.Multiply(
                average.Even.AsSpan(start, channels),
                average.Odd.AsSpan(start, channels),
                agreement
            );
            TensorPrimitives.MaxNumber(strongest, agreement, strongest);
        }

        List<int> shown = [];
        List<float> peaksUv = [];
        List<float> delaysMs = [];
        for (var channel = 0; channel < channels; channel++)
        {
            var leastSum = MinPeakSe * detector.SettledNoiseUv(channel) * MathF.Sqrt(average.Spikes / 2f);
            if (leastSum == 0 || strongest[channel] < leastSum * leastSum)
                continue;

            // The filter makes a rebound nearly as large as its trough, but the trough gives the spike's time.
            var rows = Enumerable.Range(0, timing.TemplateLength);
            var troughRow = rows.MinBy(row => average.Shared((row * channels) + channel));
            var peakRow = rows.MaxBy(row => average.Shared((row * channels) + channel));
            var trough = -average.Shared((troughRow * channels) + channel);
            var peak = average.Shared((peakRow * channels) + channel);
            if (Math.Max(trough, peak) < leastSum)
                continue;

            var row = trough > Math.Max(leastSum, peak / 2) ? troughRow : peakRow;
            var index = (row * channels) + channel;
            shown.Add(channel);
            peaksUv.Add((average.Even[index] + average.Odd[index]) / average.Spikes);
            delaysMs.Add((float)((row - timing.TemplateBefore) / timing.SamplesPerMs));
        }
        return new ElectricalImage([.. shown], [.. peaksUv], [.. delaysMs], average.Spikes);
    }

    /// <summary>The sums of a unit's even and odd spikes, with a row of all electrodes for each sample.</summary>
    private sealed record Average(float[] Even, float[] Odd)
    {
        public int Spikes { get; set; }

        public long BegunAt { get; set; }

        /// <summary>The smaller of the two sums if they have the same sign, and otherwise 0.</summary>
        public float Shared(int index) =>
            Even[index] * Odd[index] > 0 ? MathF.MinMagnitude(Even[index], Odd[index]) : 0;
    }
}
