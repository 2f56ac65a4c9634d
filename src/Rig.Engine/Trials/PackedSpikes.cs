using System.Collections;
using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Experiments.Live;

/// <summary>The times and units of spikes, in four bytes each. It never changes.</summary>
/// <remarks>
/// The spikes lie in blocks. Each has two bytes for its time from the block's start, and two for its place in the
/// block's list of units. Lists that are joined, renamed or thinned share every block's arrays that they can, so the
/// copies of an hour's trial that an analysis makes take almost no memory.
/// </remarks>
internal sealed class PackedSpikes : IReadOnlyList<Spike>
{
    /// <summary>The channel that every spike gives.</summary>
    public const int NoChannel = -1;

    private readonly Block[] blocks;

    /// <summary>For each block, the index that follows its last spike.</summary>
    private readonly int[] ends;

    private PackedSpikes(IEnumerable<Block> blocks)
    {
        this.blocks = [.. blocks];
        ends = new int[this.blocks.Length];
        foreach (var (index, block) in this.blocks.Index())
        {
            Count += block.Offsets.Length;
            ends[index] = Count;
        }
    }

    /// <inheritdoc/>
    public int Count { get; }

    /// <inheritdoc/>
    public Spike this[int index]
    {
        get
        {
            var found = Array.BinarySearch(ends, index);
            var block = found >= 0 ? found + 1 : ~found;
            return blocks[block].At(block == 0 ? index : index - ends[block - 1]);
        }
    }

    /// <summary>Packs spikes that are in order of time.</summary>
    public static PackedSpikes Of(IReadOnlyList<Spike> spikes) => spikes as PackedSpikes ?? new(Pack(spikes));

    /// <summary>Lists of spikes end to end. The result is packed if they all are.</summary>
    public static IReadOnlyList<Spike> Join(List<IReadOnlyList<Spike>> parts)
    {
        if (parts.TrueForAll(part => part is PackedSpikes))
            return new PackedSpikes(parts.SelectMany(part => ((PackedSpikes)part).blocks));
        return [.. parts.SelectMany(part => part)];
    }

    /// <summary>Those of some spikes that pass a test. The result is packed if they are.</summary>
    public static IReadOnlyList<Spike> Where(IReadOnlyList<Spike> spikes, Func<Spike, bool> isKept)
    {
        if (spikes is not PackedSpikes packed)
            return [.. spikes.Where(isKept)];

        IEnumerable<Block> Thinned(Block block) =>
            block.Spikes().All(isKept) ? [block] : Pack(block.Spikes().Where(isKept));
        return new PackedSpikes(packed.blocks.SelectMany(Thinned));
    }

    /// <summary>Some spikes with other ids for their units. The result is packed if they are.</summary>
    public static IReadOnlyList<Spike> Renamed(IReadOnlyList<Spike> spikes, Converter<int, int> newId)
    {
        if (spikes is not PackedSpikes packed)
            return [.. spikes.Select(spike => spike with { Unit = newId(spike.Unit) })];
        return new PackedSpikes(
            packed.blocks.Select(block => block with { Units = Array.ConvertAll(block.Units, newId) })
        );
    }

    /// <inheritdoc/>
    public IEnumerator<Spike> GetEnumerator() => blocks.SelectMany(block => block.Spikes()).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static IEnumerable<Block> Pack(IEnumerable<Spike> spikes)
    {
        List<Spike> run = [];
        foreach (var spike in spikes)
        {
            var fits =
                run is []
                || (run.Count < ushort.MaxValue && spike.Sample - run[0].Sample is >= 0 and <= ushort.MaxValue);
            if (!fits)
            {
                yield return BlockOf(run);
                run.Clear();
            }
            run.Add(spike);
        }
        if (run.Count > 0)
            yield return BlockOf(run);
    }

    private static Block BlockOf(List<Spike> spikes)
    {
        var offsets = new ushort[spikes.Count];
        var places = new ushort[spikes.Count];
        List<int> units = [];
        Dictionary<int, ushort> placeByUnit = [];
        foreach (var (index, spike) in spikes.Index())
        {
            ref var place = ref CollectionsMarshal.GetValueRefOrAddDefault(placeByUnit, spike.Unit, out var isListed);
            if (!isListed)
            {
                place = (ushort)units.Count;
                units.Add(spike.Unit);
            }
            offsets[index] = (ushort)(spike.Sample - spikes[0].Sample);
            places[index] = place;
        }
        return new Block(spikes[0].Sample, offsets, places, [.. units]);
    }

    /// <summary>At least one spike, and at most as many as two bytes can count.</summary>
    private sealed record Block(long FirstSample, ushort[] Offsets, ushort[] UnitPlaces, int[] Units)
    {
        public Spike At(int index) => new(FirstSample + Offsets[index], NoChannel, float.NaN, Units[UnitPlaces[index]]);

        public IEnumerable<Spike> Spikes() => Enumerable.Range(0, Offsets.Length).Select(At);
    }
}
