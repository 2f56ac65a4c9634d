using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>
/// The good fits that one change added to a cell. It is in the cell's file of a day, not in a run's log.
/// </summary>
/// <param name="Change">The number of the change in the day's journal.</param>
/// <param name="Version">
/// Counts the times that the change's fits have been written, since a step stores interim ones.
/// </param>
/// <param name="Fits">The fits.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record CellFits(int Change, int Version, IReadOnlyList<StoredFit> Fits) : LogRecord;
