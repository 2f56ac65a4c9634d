using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>
/// A unit's electrical image: where on the array its mean spike shows, which traces its soma and its axon. It replaces
/// any earlier image of the unit. Each array has one entry for each electrode.
/// </summary>
/// <param name="Unit">The unit's id.</param>
/// <param name="Channels">The electrodes on which the mean spike stands out from the noise, from 0.</param>
/// <param name="PeakUv">Its largest voltage on each of them, in µV. It is negative for a trough.</param>
/// <param name="DelayMs">When that comes on each, in ms after the trough on the unit's own electrode.</param>
/// <param name="Spikes">How many spikes it is the mean of.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record UnitImage(int Unit, int[] Channels, float[] PeakUv, float[] DelayMs, int Spikes) : LogRecord;
