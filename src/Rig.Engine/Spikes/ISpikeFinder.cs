using System.Collections.Frozen;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Turns samples into the spikes of units, in order of time.</summary>
internal interface ISpikeFinder
{
    /// <summary>No spike before this sample is still to come.</summary>
    long CompleteSample { get; }

    /// <summary>How many channels have lately reached the end of their range. Safe from any thread.</summary>
    int ClippingChannels { get; }

    /// <summary>It is still learning its units, so its spikes have none yet.</summary>
    bool IsLearning => false;

    /// <summary>Units that turned out to be duplicates, each with the unit that it is part of.</summary>
    IReadOnlyDictionary<int, int> MergedInto => FrozenDictionary<int, int>.Empty;

    /// <summary>
    /// Takes the next block, and gives the spikes that are now certain. They are valid until the next call.
    /// </summary>
    ReadOnlySpan<Spike> Process(SampleBlock block);

    /// <summary>The units known so far.</summary>
    IReadOnlyList<Unit> Units();

    /// <summary>
    /// The signed level that a spike must pass, in µV, pA or mV; null for a channel on which none are looked for. Safe
    /// from any thread.
    /// </summary>
    double? Threshold(int channel);
}
