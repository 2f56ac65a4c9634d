using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Electrodes;

namespace Rig.Experiments.Live;

/// <summary>Makes the kind of <see cref="SpikeFeed"/> that a rig needs, for new tissue or from saved units.</summary>
internal sealed class SpikeFeeds(
    DetectionDescription detection,
    SourceLayout layout,
    AmplifierBank amplifiers,
    bool isRealTime
)
{
    /// <summary>How this rig's units are saved.</summary>
    public SnapshotFormat Format { get; } = new(layout, ElectrodeSpikes.OptionsFor(detection));

    /// <summary>A feed that knows nothing yet; null if the rig has neither amplifiers nor electrodes.</summary>
    public SpikeFeed? Fresh()
    {
        if (amplifiers.States.Count > 0)
            return FeedOf(new AmplifierSpikes(layout, amplifiers));
        if (layout.ElectrodePositions.Count == 0)
            return null;
        return FeedOf(detection.Sort ? new SortedSpikes(layout, detection) : new ElectrodeSpikes(layout, detection));
    }

    /// <summary>A feed that goes on from saved units.</summary>
    /// <exception cref="InputException">They are damaged, or do not fit this rig.</exception>
    public SpikeFeed Restored(byte[] saved)
    {
        var snapshot = Format.Read(saved);
        if (detection.Sort && snapshot.Sorted is { } learnt)
        {
            var sorted = new SortedSpikes(layout, detection);
            sorted.Restore(learnt);
            return FeedOf(sorted);
        }
        if (!detection.Sort && snapshot.ActiveElectrodes is { } active)
        {
            var unsorted = new ElectrodeSpikes(layout, detection);
            unsorted.Restore(active);
            return FeedOf(unsorted);
        }

        var cause = detection.Sort
            ? "they are unsorted electrodes, but this rig sorts its spikes"
            : "they are sorted units, but this rig has sort = false";
        throw new InputException(SnapshotFormat.Place, cause);
    }

    private SpikeFeed FeedOf(ISpikeFinder finder) => new(finder, layout.SampleRateHz, isRealTime);
}
