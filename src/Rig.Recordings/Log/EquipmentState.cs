using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>
/// How a piece of equipment is set: at the start of a run, after each use, and once it has been made safe.
/// </summary>
/// <param name="Name">The device's name in the rig file.</param>
/// <param name="StateJson">Whatever its driver reports.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record EquipmentState(string Name, string StateJson) : LogRecord;
