using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>What matching and learning both work with: the array, the noise, and all that has been learnt.</summary>
internal sealed class SorterParts
{
    /// <summary>The most unclaimed spikes that an electrode keeps.</summary>
    public const int UnclaimedPoolSize = 192;

    /// <summary>Makes the parts for an array, with nothing learnt.</summary>
    public SorterParts(PointUm[] positions, SpikeTiming timing, BandPass filter, float thresholdSd)
    {
        Timing = timing;
        Triggers = new TriggerLevels(positions.Length, thresholdSd);
        Layout = new SnippetLayout(positions);
        Basis = new WaveformBasis(timing, filter);
        Noise = new NoiseModel(Layout, Basis);
        Library = new TemplateLibrary(Layout, timing, Basis, Noise);

        var channels = Enumerable.Range(0, positions.Length);
        Unclaimed = [.. channels.Select(channel => new FeaturePool(Layout.FeatureCount(channel), UnclaimedPoolSize))];
    }

    /// <summary>The stretches of time around a trough.</summary>
    public SpikeTiming Timing { get; }

    /// <summary>The electrodes of each channel's waveforms.</summary>
    public SnippetLayout Layout { get; }

    /// <summary>The depth from which each electrode's troughs are fitted.</summary>
    public TriggerLevels Triggers { get; }

    /// <summary>Turns waveforms into features.</summary>
    public WaveformBasis Basis { get; }

    /// <summary>Whitens features.</summary>
    public NoiseModel Noise { get; }

    /// <summary>The templates and units.</summary>
    public TemplateLibrary Library { get; }

    /// <summary>For each electrode, its latest spikes that no template fits closely.</summary>
    public IReadOnlyList<FeaturePool> Unclaimed { get; }

    /// <summary>How many samples have been processed in all. Gaps and rewinding do not change it.</summary>
    public long SamplesSeen { get; set; }
}
