using System.Runtime.InteropServices;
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
/// <para>
/// While a sorter learns, the feed gives its spikes without units. When the learning ends it gives all of those spikes
/// again, with their units. On the wall clock that is the work of a <see cref="BackgroundLabelling"/>.
/// </para>
/// </remarks>
internal sealed class SpikeFeed
{
    private const double SnapshotSeconds = 30;

    /// <summary>A sorter finds a spike well within this time of its trough.</summary>
    private const double LongestDelaySeconds = 0.02;

    private readonly Lock finderGate = new();
    private readonly List<ChannelChange> channelChanges = [];
    private readonly double sampleRateHz;
    private readonly bool isRealTime;
    private BackgroundLabelling? labelling;
    private long samplesSeen;
    private long samplesSinceFreshSnapshot;
    private long endsLearningAtSamples = long.MaxValue;
    private int savedIdChanges;
    private int listedMerges;
    private volatile UnitSnapshot? snapshot;

    /// <summary>Takes over a finder that has had no samples yet.</summary>
    /// <param name="finder">The finder.</param>
    /// <param name="sampleRateHz">Samples a second.</param>
    /// <param name="isRealTime">Whether samples go on coming while the finder works.</param>
    public SpikeFeed(ISpikeFinder finder, double sampleRateHz, bool isRealTime)
    {
        Finder = finder;
        finder.ChannelChanged += channelChanges.Add;
        this.sampleRateHz = sampleRateHz;
        this.isRealTime = isRealTime;
        savedIdChanges = finder.IdChanges;
        listedMerges = finder.MergedInto.Count;
    }

    /// <summary>The finder, for those of its members that are safe from any thread.</summary>
    public ISpikeFinder Finder { get; }

    /// <summary>The latest snapshot; null if there is nothing to keep. Safe from any thread.</summary>
    public UnitSnapshot? Snapshot => snapshot;

    /// <summary>The spikes so far have not been given with their units. Do not ask in the middle of a block.</summary>
    public bool IsLearning => labelling is not null || Finder.IsLearning;

    /// <summary>Has the learning end as soon as it has had this long. Safe from any thread.</summary>
    public void ShortenLearning(double seconds) =>
        Volatile.Write(ref endsLearningAtSamples, (long)(seconds * sampleRateHz));

    /// <summary>Finds the spikes of the next block. What it gives is valid until the next call.</summary>
    /// <param name="block">All the channels.</param>
    /// <param name="isListDue">
    /// Whether to list the units, unless they are being learnt. A merge always lists them.
    /// </param>
    public Findings Process(SampleBlock block, bool isListDue)
    {
        lock (finderGate)
        {
            samplesSeen += block.Count;
            samplesSinceFreshSnapshot += block.Count;
            if (labelling is not null)
                return labelling.TryAdd(block) ? WithoutUnits([], [], block) : TakeFinderBack(labelling, block);

            channelChanges.Clear();
            if (Finder.IsLearning)
                return Learn(block);
            return WithUnits(Finder.Process(block), isListDue);
        }
    }

    /// <summary>
    /// Ends the learning with no further samples, and gives all its spikes with their units. Call it only while the
    /// sorter learns, and when what <see cref="Process"/> gave is no longer in use.
    /// </summary>
    public Findings EndLearning()
    {
        lock (finderGate)
        {
            if (labelling is null)
                channelChanges.Clear();
            var spikes = labelling?.Finish() ?? [];
            labelling = null;
            spikes.AddRange(Finder.FlushAndEndLearning());
            return Labelled(CollectionsMarshal.AsSpan(spikes));
        }
    }

    /// <summary>The units and merges as they now stand. Call it only before the first block.</summary>
    public UnitList ListUnits()
    {
        listedMerges = Finder.MergedInto.Count;
        return new UnitList(Finder.Units()) { MergedInto = Finder.MergedInto.ToDictionary() };
    }

    /// <summary>Renews <see cref="Snapshot"/> with all that the finder now knows. Safe from any thread.</summary>
    public void RenewSnapshot()
    {
        lock (finderGate)
        {
            if (!IsLearning)
                TakeSnapshot(isFresh: true);
        }
    }

    private Findings Learn(SampleBlock block)
    {
        var isShortened = samplesSeen >= Volatile.Read(ref endsLearningAtSamples);
        if (!isShortened && block.Count < Finder.LearningSamplesLeft)
            return OfLearningTime(Finder.Process(block), block);
        if (!isRealTime)
            return OfLearningTime(Finder.ProcessAndEndLearning(block), block);

        labelling = new BackgroundLabelling(Finder, block);
        return WithoutUnits([], [], block);
    }

    private Findings TakeFinderBack(BackgroundLabelling finished, SampleBlock block)
    {
        var spikes = finished.Finish();
        labelling = null;
        spikes.AddRange(Finder.Process(block));
        return OfLearningTime(CollectionsMarshal.AsSpan(spikes), block);
    }

    private Findings OfLearningTime(ReadOnlySpan<Spike> labelled, SampleBlock block) =>
        Finder.IsLearning ? WithoutUnits(Finder.Unsorted, channelChanges, block) : Labelled(labelled);

    private Findings WithoutUnits(ReadOnlySpan<Spike> spikes, List<ChannelChange> changes, SampleBlock block) =>
        new()
        {
            Stage = SortingStage.Learning,
            Spikes = spikes,
            CompleteSample = block.EndSample - (long)(LongestDelaySeconds * sampleRateHz),
            ChannelChanges = changes,
        };

    private Findings Labelled(ReadOnlySpan<Spike> spikes) =>
        WithUnits(spikes, isListDue: true) with
        {
            Stage = SortingStage.JustLearnt,
        };

    private Findings WithUnits(ReadOnlySpan<Spike> spikes, bool isListDue)
    {
        var listsUnits = isListDue || Finder.MergedInto.Count != listedMerges;
        return new Findings
        {
            Spikes = spikes,
            CompleteSample = Finder.CompleteSample,
            ChannelChanges = channelChanges,
            Units = listsUnits ? ListUnits() : null,
            Images = Finder.Images,
            HasNewSnapshot = RenewSnapshotIfDue(),
        };
    }

    private bool RenewSnapshotIfDue()
    {
        var isFreshDue = samplesSinceFreshSnapshot >= SnapshotSeconds * sampleRateHz;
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
        /// <summary>Whether the spikes have units, and how far back they reach.</summary>
        public SortingStage Stage { get; init; }

        /// <summary>The spikes that are now certain.</summary>
        public ReadOnlySpan<Spike> Spikes { get; init; }

        /// <summary>No spike before this sample is still to come, except again with its unit.</summary>
        public long CompleteSample { get; init; }

        /// <summary>The channels that saturated, died or recovered.</summary>
        public List<ChannelChange> ChannelChanges { get; init; }

        /// <summary>A new list of the units, if one was due.</summary>
        public UnitList? Units { get; init; }

        /// <summary>The electrical images of the units in that list.</summary>
        public IReadOnlyList<UnitImage> Images { get; init; }

        /// <summary>Whether <see cref="Snapshot"/> was renewed.</summary>
        public bool HasNewSnapshot { get; init; }
    }
}

/// <summary>Which spikes a block has brought.</summary>
internal enum SortingStage
{
    /// <summary>Its own, with their units.</summary>
    Sorting,

    /// <summary>Its own, without units. They will come again.</summary>
    Learning,

    /// <summary>All those since the learning began, with their units.</summary>
    JustLearnt,
}
