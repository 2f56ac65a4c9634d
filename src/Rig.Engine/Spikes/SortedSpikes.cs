using System.Runtime.CompilerServices;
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
    )
    {
        HoldsSpikesWhileLearning = true,
    };

    /// <summary>The record of each of the sorter's images, which is made only once.</summary>
    private readonly ConditionalWeakTable<ElectricalImage, UnitImage> recordedImages = [];
    private long samplesSeen;

    /// <summary>The sorter then holds its spikes for a moment more, which may outlast a short block.</summary>
    private bool wasEndedEarly;

    /// <inheritdoc/>
    public event Action<ChannelChange>? ChannelChanged
    {
        add => sorter.Detector.ChannelChanged += value;
        remove => sorter.Detector.ChannelChanged -= value;
    }

    /// <inheritdoc/>
    public long CompleteSample => sorter.CompleteSample;

    /// <inheritdoc/>
    public bool IsLearning => sorter.IsLearning || (wasEndedEarly && sorter.CompleteSample == 0);

    /// <inheritdoc/>
    public long LearningSamplesLeft => (long)(detection.LearnS * layout.SampleRateHz) - samplesSeen;

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> Unsorted => sorter.Unsorted;

    /// <inheritdoc/>
    public IReadOnlyDictionary<int, int> MergedInto => sorter.MergedInto;

    /// <inheritdoc/>
    public int ClippingChannels => sorter.Detector.SaturatedChannels;

    /// <inheritdoc/>
    public int IdChanges => sorter.IdsUsed + sorter.MergedInto.Count;

    /// <inheritdoc/>
    public IReadOnlyList<UnitImage> Images { get; private set; } = [];

    /// <summary>Goes on from earlier units. Call it before the first block.</summary>
    /// <exception cref="InputException">They are impossible on this array.</exception>
    public void Restore(LearntUnits learnt) => sorter.Restore(learnt);

    /// <inheritdoc/>
    public UnitSnapshot? Snapshot(bool isFresh) =>
        sorter.Learnt(isFresh) is { NextId: > 0 } learnt ? new UnitSnapshot(learnt, ActiveElectrodes: null) : null;

    /// <inheritdoc/>
    public double? Threshold(int channel) =>
        channel < layout.ElectrodePositions.Count ? -sorter.ThresholdUv(channel) : null;

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        samplesSeen += block.Count;
        return sorter.Process(block);
    }

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> ProcessAndEndLearning(SampleBlock block)
    {
        wasEndedEarly = true;
        sorter.EndLearning();
        return Process(block);
    }

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> FlushAndEndLearning()
    {
        sorter.EndLearning();
        return sorter.Flush();
    }

    /// <inheritdoc/>
    public IReadOnlyList<Unit> Units()
    {
        var units = sorter.Units();
        Images = [.. units.Where(unit => unit.Image is not null).Select(RecordedImageOf)];
        return [.. units.Select(AsRecorded)];
    }

    private static Unit AsRecorded(SortedUnit unit) =>
        new(unit.Id, unit.Channel, unit.Position.X, unit.Position.Y, unit.IsGood)
        {
            Snr = unit.Snr,
            RefractoryViolations = unit.RefractoryViolations,
            Stability = unit.Stability,
            MissedShare = unit.MissedShare,
            Contamination = unit.Contamination,
        };

    private UnitImage RecordedImageOf(SortedUnit unit)
    {
        // A unit may take over the image of one that is merged into it.
        var image = unit.Image!;
        if (recordedImages.TryGetValue(image, out var recorded) && recorded.Unit == unit.Id)
            return recorded;

        recorded = new UnitImage(unit.Id, [.. image.Channels], [.. image.PeakUv], [.. image.DelayMs], image.Spikes);
        recordedImages.AddOrUpdate(image, recorded);
        return recorded;
    }
}
