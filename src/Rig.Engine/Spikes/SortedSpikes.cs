using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;
using Rig.Signals.Sorting;

namespace Rig.Experiments.Live;

/// <summary>Spikes on an array, sorted into units as they come by a <see cref="SpikeSorter"/>.</summary>
internal sealed class SortedSpikes(SourceLayout layout, DetectionDescription detection) : ISpikeFinder
{
    private readonly SpikeSorter sorter = new(
        layout.SampleRateHz,
        layout.Channels[0].UnitsPerStep,
        layout.ElectrodePositions,
        detection.LearnS,
        ElectrodeSpikes.OptionsFor(detection)
    );

    /// <inheritdoc/>
    public long CompleteSample => sorter.CompleteSample;

    /// <inheritdoc/>
    public bool IsLearning => sorter.IsLearning;

    /// <inheritdoc/>
    public IReadOnlyDictionary<int, int> MergedInto => sorter.MergedInto;

    /// <inheritdoc/>
    public int ClippingChannels => sorter.Detector.SaturatedChannels;

    /// <inheritdoc/>
    public double? Threshold(int channel) =>
        channel < layout.ElectrodePositions.Count ? -sorter.Detector.ThresholdUv(channel) : null;

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> Process(SampleBlock block) => sorter.Process(block);

    /// <inheritdoc/>
    public IReadOnlyList<Unit> Units() => [.. sorter.Units().Select(AsRecorded)];

    private static Unit AsRecorded(SortedUnit unit) =>
        new(unit.Id, unit.Channel, unit.Position.X, unit.Position.Y, unit.IsGood)
        {
            Snr = unit.Snr,
            RefractoryViolations = unit.RefractoryViolations,
            Stability = unit.Stability,
        };
}
