namespace Rig.Recordings.Log;

/// <summary>A stretch of a log file that holds no intact record.</summary>
/// <param name="Offset">Where the stretch begins, in bytes from the start of the file.</param>
/// <param name="Bytes">The length of the stretch.</param>
/// <param name="AtEnd">Whether no intact record follows, as when writing was cut off.</param>
public sealed record LogDamage(long Offset, long Bytes, bool AtEnd);
