namespace Rig.Acquisition.OpenEphys;

/// <summary>What a message of the ZMQ Interface carries.</summary>
internal enum MessageKind
{
    /// <summary>The message is malformed or beyond Rig's limits, and none of its fields can be used.</summary>
    Unreadable,

    /// <summary>One channel's samples for one block.</summary>
    Data,

    /// <summary>A rise or fall of a TTL line.</summary>
    Ttl,

    /// <summary>A spike, another event or an empty block, of which only the message number matters.</summary>
    Other,
}
