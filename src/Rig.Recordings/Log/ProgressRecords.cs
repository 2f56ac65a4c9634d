using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>
/// Frames as the stage handed them to the display, with estimated times. They are logged at once, and count only if the
/// run is cut off before the same frames are logged with their settled times.
/// </summary>
/// <param name="Frames">The frames, none of which is verified.</param>
/// <param name="Changes">The changes of the live values that took effect with them.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record FramesSubmitted(FrameBatch Frames, LiveChange[] Changes) : LogRecord;

/// <summary>Says how far the log's spikes reach, so that time beyond them is not taken for silence.</summary>
/// <param name="UpToSample">Every spike before this sample is in an earlier record.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record SpikesLogged(long UpToSample) : LogRecord;
