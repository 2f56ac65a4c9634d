using System.Collections.Frozen;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Experiments.Live;

/// <summary>Turns samples into the spikes of units, in order of time.</summary>
internal interface ISpikeFinder
{
    /// <summary>
    /// Raised while a block is processed, for a channel that saturates, dies or works. A new finder reports every
    /// channel once, as soon as it knows.
    /// </summary>
    event Action<ChannelChange>? ChannelChanged;

    /// <summary>No spike before this sample is still to come.</summary>
    long CompleteSample { get; }

    /// <summary>How many channels have lately reached the end of their range. Safe from any thread.</summary>
    int ClippingChannels { get; }

    /// <summary>It is still learning its units, and holds its spikes back until it can give them theirs.</summary>
    bool IsLearning => false;

    /// <summary>How many more samples it means to learn from.</summary>
    long LearningSamplesLeft => 0;

    /// <summary>The last block's spikes without units, while it is learning. They are valid until the next.</summary>
    ReadOnlySpan<Spike> Unsorted => [];

    /// <summary>
    /// The electrical images of the units that <see cref="Units"/> last gave. One that has not been renewed stays the
    /// same object.
    /// </summary>
    IReadOnlyList<UnitImage> Images => [];

    /// <summary>Units that turned out to be duplicates, each with the unit that it is part of.</summary>
    IReadOnlyDictionary<int, int> MergedInto => FrozenDictionary<int, int>.Empty;

    /// <summary>A number that rises whenever a unit is added or merged away.</summary>
    int IdChanges => 0;

    /// <summary>A copy of what it knows of the tissue; null if there is nothing to keep.</summary>
    /// <param name="isFresh">With false, only the ids need be up to date.</param>
    UnitSnapshot? Snapshot(bool isFresh) => null;

    /// <summary>
    /// Takes the next block, and gives the spikes that are now certain. They are valid until the next call.
    /// </summary>
    ReadOnlySpan<Spike> Process(SampleBlock block);

    /// <summary>Ends the learning and takes the next block. The held spikes come when it no longer learns.</summary>
    ReadOnlySpan<Spike> ProcessAndEndLearning(SampleBlock block) => Process(block);

    /// <summary>Ends the learning with no further block, and gives all the spikes that were held back.</summary>
    ReadOnlySpan<Spike> FlushAndEndLearning() => [];

    /// <summary>The units known so far.</summary>
    IReadOnlyList<Unit> Units();

    /// <summary>
    /// The signed level that a spike must pass, in µV, pA or mV; null for a channel on which none are looked for. Safe
    /// from any thread.
    /// </summary>
    double? Threshold(int channel);
}
