using Rig.Core;
using Rig.Core.Devices;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Turns samples into spikes of units, in order of time.</summary>
internal interface ISpikeFinder
{
    /// <summary>No spike before this sample is still to come.</summary>
    long CompleteSample { get; }

    /// <summary>Channels that have lately reached the end of their range. Safe from any thread.</summary>
    int ClippingChannels { get; }

    /// <summary>Its spikes have no units yet.</summary>
    bool IsLearning => false;

    /// <summary>Units that turned out to be duplicates, each with the unit that it is part of.</summary>
    IReadOnlyDictionary<int, int> MergedInto => System.Collections.Frozen.FrozenDictionary<int, int>.Empty;

    /// <summary>The result is valid until the next call.</summary>
    ReadOnlySpan<Spike> Process(SampleBlock block);

    IReadOnlyList<Unit> Units();

    /// <summary>Signed; null for a channel on which no spikes are looked for. Safe from any thread.</summary>
    double? Threshold(int channel);
}
