using Rig.Core.Devices;

namespace Rig.Experiments.Live;

/// <summary>Finds the electrodes that are far noisier than the rest of their array, as with a loose contact.</summary>
/// <remarks>
/// Every 20 ms it takes a snippet of a few samples, and sums each electrode's steps from one sample to the next. That
/// ignores offsets and mains hum, as the spike detector's filter does. An electrode's noise in a window of half a
/// second is the median of its snippets, which even a large and busy cell does not raise. That is compared with the
/// median of the electrodes that are not flat, so noise on all of them alike is not noticed.
/// </remarks>
internal sealed class NoiseWatch
{
    /// <summary>An electrode with this many times the usual noise is noisy. Tissue makes far less difference.</summary>
    public const int NoisyRatio = 5;

    /// <summary>It is sound again below this, so that one near the limit does not change all the time.</summary>
    private const int SoundRatio = 4;

    private const double SnippetEverySeconds = 0.02;
    private const int SnippetsPerWindow = 25;
    private const int StepsPerSnippet = 8;

    /// <summary>With fewer, there is no telling what the usual noise is.</summary>
    private const int FewestElectrodes = 4;

    private readonly int electrodes;
    private readonly long snippetEverySamples;

    /// <summary>The window's snippets, for one electrode after another.</summary>
    private readonly int[] snippets;
    private readonly int[] noise;
    private readonly int[] sortedNoise;
    private readonly bool[] isNoisy;
    private int snippetCount;
    private long nextSnippetSample;
    private long windowFromSample;
    private long judgedFromSample;

    /// <summary>Starts with no electrode noisy.</summary>
    public NoiseWatch(SourceLayout layout)
    {
        electrodes = layout.ElectrodePositions.Count;
        snippetEverySamples = (long)(SnippetEverySeconds * layout.SampleRateHz);
        snippets = new int[electrodes * SnippetsPerWindow];
        noise = new int[electrodes];
        sortedNoise = new int[electrodes];
        isNoisy = new bool[electrodes];
    }

    /// <summary>Where the window before the one that was last judged began. New noise began after that.</summary>
    public long EarliestOnsetSample { get; private set; }

    /// <summary>Whether a channel was noisy in the last window.</summary>
    public bool IsNoisy(int channel) => channel < electrodes && isNoisy[channel];

    /// <summary>Takes the next block, and says whether that has ended a window.</summary>
    public bool Add(SampleBlock block)
    {
        if (electrodes < FewestElectrodes || block.EndSample <= nextSnippetSample || block.Count <= StepsPerSnippet)
            return false;
        if (snippetCount == 0)
            windowFromSample = block.FirstSample;
        nextSnippetSample = block.FirstSample + snippetEverySamples;

        TakeSnippet(block);
        if (snippetCount < SnippetsPerWindow)
            return false;

        snippetCount = 0;
        EarliestOnsetSample = judgedFromSample;
        judgedFromSample = windowFromSample;
        Judge();
        return true;
    }

    private void TakeSnippet(SampleBlock block)
    {
        var samples = block.Buffer;
        var rowLength = block.Channels;
        for (var channel = 0; channel < electrodes; channel++)
        {
            var sum = 0;
            for (var at = channel; at < StepsPerSnippet * rowLength; at += rowLength)
                sum += Math.Abs(samples[at + rowLength] - samples[at]);
            snippets[(channel * SnippetsPerWindow) + snippetCount] = sum;
        }
        snippetCount++;
    }

    private void Judge()
    {
        var varyingCount = 0;
        for (var channel = 0; channel < electrodes; channel++)
        {
            noise[channel] = Median(snippets.AsSpan(channel * SnippetsPerWindow, SnippetsPerWindow));
            if (noise[channel] == 0)
                continue;
            sortedNoise[varyingCount] = noise[channel];
            varyingCount++;
        }
        if (varyingCount < FewestElectrodes)
            return;

        // Noise of less than a step of the converter cannot be measured.
        var usualNoise = Math.Max(StepsPerSnippet, Median(sortedNoise.AsSpan(0, varyingCount)));
        for (var channel = 0; channel < electrodes; channel++)
            isNoisy[channel] = noise[channel] > usualNoise * (isNoisy[channel] ? SoundRatio : NoisyRatio);
    }

    private static int Median(Span<int> values)
    {
        values.Sort();
        return values[values.Length / 2];
    }
}
