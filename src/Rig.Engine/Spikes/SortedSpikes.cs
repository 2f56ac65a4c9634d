using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;
using Rig.Signals.Detection;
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
    public event Action<ChannelChange>? ChannelChanged
    {
        add => sorter.Detector.ChannelChanged += value;
        remove => sorter.Detector.ChannelChanged -= value;
    }

    /// <inheritdoc/>
    public long CompleteSample => sorter.CompleteSample;

    /// <inheritdoc/>
    public bool IsLearning => sorter.IsLearning;

    /// <inheritdoc/>
    public IReadOnlyDictionary<int, int> MergedInto => sorter.MergedInto;

    /// <inheritdoc/>
    public int ClippingChannels => sorter.Detector.SaturatedChannels;

    /// <inheritdoc/>
    public int IdChanges => sorter.IdsUsed + sorter.MergedInto.Count;

    /// <summary>Goes on from earlier units. Call it before the first block.</summary>
    /// <exception cref="InputException">They are impossible on this array.</exception>
    public void Restore(LearntUnits learnt) => sorter.Restore(learnt);

    /// <inheritdoc/>
    public UnitSnapshot? Snapshot(bool isFresh) =>
        sorter.Learnt(isFresh) is { NextId: > 0 } learnt ? new UnitSnapshot(learnt, ActiveElectrodes: null) : null;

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
