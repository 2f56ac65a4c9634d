using Rig.Core;
using Rig.Core.Devices;
using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Experiments.Live;

/// <summary>The spike finder of one piece of tissue, with the times at which its units are listed and saved.</summary>
/// <remarks>
/// The analysis thread calls <see cref="Process"/> without the analysis's lock, since it is slow. All that it finds is
/// handed back, to be taken in under that lock, or dropped if the tissue has changed meanwhile. The feed's own lock
/// only keeps another thread from copying the units in the middle of a block, and no other is taken while it is held.
/// </remarks>
internal sealed class SpikeFeed
{
    private const double SnapshotSeconds = 30;

    private readonly Lock finderGate = new();
    private readonly List<ChannelChange> channelChanges = [];
    private readonly double snapshotSamples;
    private long samplesSinceFreshSnapshot;
    private int savedIdChanges;
    private int listedMerges;
    private volatile UnitSnapshot? snapshot;

    /// <summary>Takes over a finder that has had no samples yet.</summary>
    public SpikeFeed(ISpikeFinder finder, double sampleRateHz)
    {
        Finder = finder;
        finder.ChannelChanged += channelChanges.Add;
        snapshotSamples = SnapshotSeconds * sampleRateHz;
        savedIdChanges = finder.IdChanges;
        listedMerges = finder.MergedInto.Count;
    }

    /// <summary>The finder, for those of its members that are safe from any thread.</summary>
    public ISpikeFinder Finder { get; }

    /// <summary>The latest snapshot; null if there is nothing to keep. Safe from any thread.</summary>
    public UnitSnapshot? Snapshot => snapshot;

    /// <summary>Finds the spikes of the next block. What it gives is valid until the next call.</summary>
    /// <param name="block">All the channels.</param>
    /// <param name="isListDue">
    /// Whether to list the units, unless they are being learnt. A merge always lists them.
    /// </param>
    public Findings Process(SampleBlock block, bool isListDue)
    {
        lock (finderGate)
        {
            channelChanges.Clear();
            var spikes = Finder.Process(block);
            var listsUnits = !Finder.IsLearning && (isListDue || Finder.MergedInto.Count != listedMerges);
            return new Findings
            {
                Spikes = spikes,
                CompleteSample = Finder.CompleteSample,
                ChannelChanges = channelChanges,
                Units = listsUnits ? ListUnits() : null,
                HasNewSnapshot = RenewSnapshotIfDue(block.Count),
            };
        }
    }

    /// <summary>The units and merges as they now stand. Safe from any thread.</summary>
    public UnitList ListUnits()
    {
        lock (finderGate)
        {
            listedMerges = Finder.MergedInto.Count;
            return new UnitList(Finder.Units()) { MergedInto = Finder.MergedInto.ToDictionary() };
        }
    }

    /// <summary>Renews <see cref="Snapshot"/> with all that the finder now knows. Safe from any thread.</summary>
    public void RenewSnapshot()
    {
        lock (finderGate)
            TakeSnapshot(isFresh: true);
    }

    private bool RenewSnapshotIfDue(int blockSamples)
    {
        samplesSinceFreshSnapshot += blockSamples;
        var isFreshDue = samplesSinceFreshSnapshot >= snapshotSamples;
        if (!isFreshDue && Finder.IdChanges == savedIdChanges)
            return false;

        TakeSnapshot(isFreshDue);
        return snapshot is not null;
    }

    private void TakeSnapshot(bool isFresh)
    {
        if (isFresh)
            samplesSinceFreshSnapshot = 0;
        savedIdChanges = Finder.IdChanges;
        snapshot = Finder.Snapshot(isFresh);
    }

    /// <summary>What one block gave.</summary>
    internal readonly ref struct Findings
    {
        /// <summary>The spikes that are now certain.</summary>
        public ReadOnlySpan<Spike> Spikes { get; init; }

        /// <summary>No spike before this sample is still to come.</summary>
        public long CompleteSample { get; init; }

        /// <summary>The channels that saturated, died or recovered.</summary>
        public List<ChannelChange> ChannelChanges { get; init; }

        /// <summary>A new list of the units, if one was due.</summary>
        public UnitList? Units { get; init; }

        /// <summary>Whether <see cref="Snapshot"/> was renewed.</summary>
        public bool HasNewSnapshot { get; init; }
    }
}
