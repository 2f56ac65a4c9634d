using System.Numerics.Tensors;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>The sums of one unit's spikes over the whole array, from which its image is worked out.</summary>
/// <remarks>
/// Odd and even spikes are summed apart. An electrode counts only if both halves show the same peak, which a few large
/// spikes of other cells would not. The sums of a large array take megabytes, so they are read and cleared a few
/// electrodes at a time, and are then ready for another unit.
/// </remarks>
internal sealed class ImageSums(SpikeTiming timing, int channels)
{
    /// <summary>Each half must show a peak of this many of its own standard errors.</summary>
    private const float MinPeakSe = 3.2f;
    private const int ChannelsPerStep = 128;

    // Each has a row of all electrodes for each sample.
    private readonly float[] even = Touched(channels * timing.TemplateLength);
    private readonly float[] odd = Touched(channels * timing.TemplateLength);

    private readonly List<int> shownChannels = [];
    private readonly List<float> peaksUv = [];
    private readonly List<float> delaysMs = [];
    private int channelsRead;

    /// <summary>How many spikes have been added.</summary>
    public int Spikes { get; private set; }

    /// <summary>The memory that the sums of one unit take.</summary>
    public static long Bytes(SpikeTiming timing, int channels) => 2L * sizeof(float) * channels * timing.TemplateLength;

    /// <summary>Adds a spike whose whole length has been filtered.</summary>
    public void Add(double sample, SpikeDetector detector)
    {
        var sums = Spikes % 2 == 0 ? even : odd;
        var firstSample = (long)Math.Round(sample) - timing.TemplateBefore;
        for (var row = 0; row < timing.TemplateLength; row++)
        {
            var rowSums = sums.AsSpan(row * channels, channels);
            TensorPrimitives.Add(rowSums, detector.FilteredUv(firstSample + row), rowSums);
        }
        Spikes++;
    }

    /// <summary>Reads some more electrodes. No spike may be added until it has read them all.</summary>
    /// <returns>The image once all have been read, and otherwise null.</returns>
    public ElectricalImage? ReadOn(SpikeDetector detector)
    {
        var count = Math.Min(ChannelsPerStep, channels - channelsRead);
        Span<float> strongest = stackalloc float[count];
        FindStrongestAgreement(strongest);
        for (var i = 0; i < count; i++)
        {
            var leastSum = MinPeakSe * detector.SettledNoiseUv(channelsRead + i) * MathF.Sqrt(Spikes / 2f);
            if (leastSum > 0 && strongest[i] >= leastSum * leastSum)
                ShowIfPastLevel(channelsRead + i, leastSum);
        }

        for (var start = channelsRead; start < even.Length; start += channels)
        {
            even.AsSpan(start, count).Clear();
            odd.AsSpan(start, count).Clear();
        }
        channelsRead += count;
        return channelsRead < channels ? null : TakeImage();
    }

    /// <summary>
    /// Zeros that have been written, so that adding the first spike does not wait for the system to find memory.
    /// </summary>
    private static float[] Touched(int length)
    {
        var zeros = GC.AllocateUninitializedArray<float>(length);
        Array.Clear(zeros);
        return zeros;
    }

    /// <summary>The product of the halves is large only where both have a peak of the same sign.</summary>
    private void FindStrongestAgreement(Span<float> strongest)
    {
        Span<float> agreement = stackalloc float[strongest.Length];
        for (var start = channelsRead; start < even.Length; start += channels)
        {
            TensorPrimitives.Multiply(
                even.AsSpan(start, strongest.Length),
                odd.AsSpan(start, strongest.Length),
                agreement
            );
            TensorPrimitives.MaxNumber(strongest, agreement, strongest);
        }
    }

    private void ShowIfPastLevel(int channel, float leastSum)
    {
        var trough = (Row: 0, Size: 0f);
        var peak = (Row: 0, Size: 0f);
        for (var row = 0; row < timing.TemplateLength; row++)
        {
            var shared = Shared((row * channels) + channel);
            if (-shared > trough.Size)
                trough = (row, -shared);
            if (shared > peak.Size)
                peak = (row, shared);
        }
        if (Math.Max(trough.Size, peak.Size) < leastSum)
            return;

        // The filter makes a rebound nearly as large as its trough, but the trough gives the spike's time.
        var shownRow = trough.Size > Math.Max(leastSum, peak.Size / 2) ? trough.Row : peak.Row;
        var index = (shownRow * channels) + channel;
        shownChannels.Add(channel);
        peaksUv.Add((even[index] + odd[index]) / Spikes);
        delaysMs.Add((float)((shownRow - timing.TemplateBefore) / timing.SamplesPerMs));
    }

    /// <summary>The smaller of the two sums if they have the same sign, and otherwise 0.</summary>
    private float Shared(int index) => even[index] * odd[index] > 0 ? MathF.MinMagnitude(even[index], odd[index]) : 0;

    private ElectricalImage TakeImage()
    {
        var image = new ElectricalImage([.. shownChannels], [.. peaksUv], [.. delaysMs], Spikes);
        shownChannels.Clear();
        peaksUv.Clear();
        delaysMs.Clear();
        channelsRead = 0;
        Spikes = 0;
        return image;
    }
}
