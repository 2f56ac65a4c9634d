using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>Whether a channel's samples can be trusted.</summary>
public enum ChannelCondition
{
    /// <summary>Nothing is known to be wrong with it.</summary>
    Working = 0,

    /// <summary>It is at the end of its range, or its filters have not yet recovered from that.</summary>
    Saturated = 1,

    /// <summary>It is flat, railed or very noisy, so its silence says nothing about the cells.</summary>
    Dead = 2,
}

/// <summary>
/// The condition of an electrode or an amplifier's input, until the channel's next such record. A channel that has no
/// record is working. Each run starts with a record for every channel that is not.
/// </summary>
/// <param name="Channel">The channel of the raw samples, from 0.</param>
/// <param name="Condition">Whether it works, is saturated or is dead.</param>
/// <param name="FromSample">When that began, which may be some time before it was noticed.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record ChannelState(int Channel, ChannelCondition Condition, long FromSample) : LogRecord;
