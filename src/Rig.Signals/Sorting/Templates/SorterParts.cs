using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>What matching and learning both work with: the array, the noise, and all that has been learnt.</summary>
internal sealed class SorterParts
{
    /// <summary>Makes the parts for an array, with nothing learnt.</summary>
    public SorterParts(PointUm[] positions, SpikeTiming timing, BandPass filter, TriggerLevels triggers)
    {
        Timing = timing;
        Triggers = triggers;
        Layout = new SnippetLayout(positions);
        Basis = new WaveformBasis(timing, filter);
        Noise = new NoiseModel(Layout, Basis);
        Library = new TemplateLibrary(Layout, timing, Basis, Noise);

        var channels = Enumerable.Range(0, positions.Length);
        DeepUnclaimed =
        [
            .. channels.Select(channel => new UnclaimedSpikes(Library.Store, Layout.FeatureCount(channel))),
        ];
        FaintUnclaimed =
        [
            .. channels.Select(channel => new UnclaimedSpikes(Library.Store, Layout.FeatureCount(channel))),
        ];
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

    /// <summary>For each electrode, the deep spikes that have no template. Faint ones would crowd them out.</summary>
    public IReadOnlyList<UnclaimedSpikes> DeepUnclaimed { get; }

    /// <summary>For each electrode, the other spikes that have no template.</summary>
    public IReadOnlyList<UnclaimedSpikes> FaintUnclaimed { get; }

    /// <summary>How many samples have been processed in all. Gaps and rewinding do not change it.</summary>
    public long SamplesSeen { get; set; }
}
