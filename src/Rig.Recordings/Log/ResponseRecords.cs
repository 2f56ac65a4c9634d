using MessagePack;
using Rig.Core;

namespace Rig.Recordings.Log;

/// <summary>Spikes in order of time. Each array has one entry for each spike, which is compact on disk.</summary>
/// <param name="Samples">The sample index of each spike's trough.</param>
/// <param name="Channels">The channel on which each spike is largest, from 0.</param>
/// <param name="AmplitudesUv">The filtered voltage at each spike's trough, in µV.</param>
/// <param name="Units">The id of each spike's unit, or <see cref="Spike.Unassigned"/>.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record SpikeBatch(long[] Samples, int[] Channels, float[] AmplitudesUv, int[] Units) : LogRecord
{
    /// <summary>Packs spikes, which must be in order of time, into a batch.</summary>
    public static SpikeBatch Of(IReadOnlyList<Spike> spikes) =>
        new(
            Samples: [.. spikes.Select(spike => spike.Sample)],
            Channels: [.. spikes.Select(spike => spike.Channel)],
            AmplitudesUv: [.. spikes.Select(spike => spike.AmplitudeUv)],
            Units: [.. spikes.Select(spike => spike.Unit)]
        );

    /// <summary>Returns the spikes one by one, with their units as logged, before any later merging.</summary>
    public IEnumerable<Spike> Unpack() =>
        Samples.Select((sample, i) => new Spike(sample, Channels[i], AmplitudesUv[i], Units[i]));
}

/// <summary>A source of spikes that is taken to be one cell: a sorted cluster, an electrode or a pipette.</summary>
/// <param name="Id">The number by which spikes, fits and figures refer to it.</param>
/// <param name="Channel">The channel on which its spikes are largest, from 0, or −1 if that is unknown.</param>
/// <param name="XUm">The x coordinate of its place on the array, in µm, or NaN if that is unknown.</param>
/// <param name="YUm">The y coordinate of its place on the array, in µm, or NaN if that is unknown.</param>
/// <param name="Good">Whether it is good enough for protocols to use by default.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Unit(int Id, int Channel, double XUm, double YUm, bool Good)
{
    /// <summary>The depth of its spikes' trough, in SDs of the noise. Null unless Rig sorted the unit.</summary>
    public double? Snr { get; init; }

    /// <summary>The share of its interspike intervals that are under 1.5 ms. Null unless Rig sorted the unit.</summary>
    public double? RefractoryViolations { get; init; }

    /// <summary>
    /// The lowest that its running mean spike amplitude has been, as a share of the highest, so that 1 is perfectly
    /// steady. Null unless Rig sorted the unit.
    /// </summary>
    public double? Stability { get; init; }

    /// <summary>The estimated share of its cell's spikes that it lacks. Null if that was not estimated.</summary>
    public double? MissedShare { get; init; }

    /// <summary>The estimated share of its spikes that are not its cell's. Null if that was not estimated.</summary>
    public double? Contamination { get; init; }
}

/// <summary>The units that are known at some point of a run. Each list replaces all earlier ones.</summary>
/// <param name="Units">Every unit known so far, whether good or not.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record UnitList(IReadOnlyList<Unit> Units) : LogRecord
{
    /// <summary>
    /// For each id that turned out to be a duplicate, the id of the unit that its spikes belong to. May be null.
    /// </summary>
    public IReadOnlyDictionary<int, int>? MergedInto { get; init; }
}
