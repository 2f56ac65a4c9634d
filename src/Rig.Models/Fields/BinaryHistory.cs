using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Bits = System.Runtime.Intrinsics.Vector256<ushort>;

namespace Rig.Models.Fields;

/// <summary>
/// Checks of ±1, as bits: a tile is one 256-bit vector, with a set bit for a dark check. The counts of dark checks
/// are kept as bit planes (plane p holds bit p of all 256 counts), so about six logical operations add a whole tile.
/// </summary>
internal sealed class BinaryHistory : FrameHistory
{
    /// <summary>Counts reach 2²⁴ − 1 spikes: 46 hours at 100 spikes/s.</summary>
    public const int Planes = 24;

    // Eight planes, which stay in registers, can count this many.
    private const int BatchSpikes = 248;

    private readonly Bits[][] tiles;

    public BinaryHistory(CheckGrid grid, int lags)
        : base(grid, lags, blockFrames: 512) => tiles = [.. Enumerable.Range(0, Tiles).Select(_ => new Bits[Slots])];

    public override int SumBytes => Lags * Planes * TileChecks / 8;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Store(ReadOnlySpan<float> checks, int slot)
    {
        int columns = Grid.Columns,
            rows = Grid.Rows;
        for (var tile = 0; tile < tiles.Length; tile++)
        {
            int left = tile % TileColumns * Side,
                bottom = tile / TileColumns * Side;
            var lines = MemoryMarshal.Cast<Bits, ushort>(tiles[tile].AsSpan(slot, 1));
            for (var row = bottom; row < Math.Min(rows, bottom + Side); row++)
                lines[row - bottom] = SignBits(checks[((row * columns) + left)..]);
        }
    }

    public override void Rewind() => Rewind(tiles, 1);

    public override void Accumulate(int tile, ReadOnlySpan<int> spikeSlots, Span<byte> sums)
    {
        var planes = MemoryMarshal.Cast<byte, Bits>(sums);
        for (var first = 0; first < spikeSlots.Length; first += BatchSpikes)
        {
            var batch = spikeSlots.Slice(first, Math.Min(BatchSpikes, spikeSlots.Length - first));
            // This one check stands for those that the inner loop leaves out.
            if (batch.ContainsAnyExceptInRange(Lags - 1, Slots - 1))
                throw new ArgumentOutOfRangeException(nameof(spikeSlots));
            for (var lag = 0; lag < Lags; lag++)
                Count(ref tiles[tile][Lags - 1 - lag], Lags - 1, batch, planes.Slice(lag * Planes, Planes));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Average(ReadOnlySpan<byte> sums, int lag, int spikes, Span<float> means)
    {
        const int PlaneBytes = TileChecks / 8;
        var planes = sums.Slice(lag * Planes * PlaneBytes, Planes * PlaneBytes);
        var masks = Vector256.Create(1, 2, 4, 8, 16, 32, 64, 128);
        var highest = BitOperations.Log2((uint)spikes);
        for (var group = 0; group < PlaneBytes; group++)
        {
            var dark = Vector256<int>.Zero;
            for (var plane = highest; plane >= 0; plane--)
                dark =
                    (dark << 1)
                    - Vector256.Equals(Vector256.Create((int)planes[(plane * PlaneBytes) + group]) & masks, masks);
            (Vector256.ConvertToSingle(Vector256.Create(spikes) - (dark << 1)) / spikes).CopyTo(means[(group * 8)..]);
        }
    }

    // At the grid's right edge this reads on into the next row; those bits are counted but never read out.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ushort SignBits(ReadOnlySpan<float> checks)
    {
        if (checks.Length >= Side)
        {
            var low = Vector256.Create(checks).ExtractMostSignificantBits();
            return (ushort)(low | (Vector256.Create(checks[8..]).ExtractMostSignificantBits() << 8));
        }
        var bits = 0;
        for (var i = 0; i < checks.Length; i++)
            bits |= (float.IsNegative(checks[i]) ? 1 : 0) << i;
        return (ushort)bits;
    }

    /// <summary>Counts a batch in registers with carry-save adders (Harley–Seal), then adds it to the planes.</summary>
    /// <param name="frame">The frame that a spike in <paramref name="firstSlot"/> adds; later ones follow it.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Count(ref Bits frame, int firstSlot, ReadOnlySpan<int> slots, Span<Bits> planes)
    {
        Bits p0 = default,
            p1 = default,
            p2 = default,
            p3 = default,
            p4 = default,
            p5 = default,
            p6 = default,
            p7 = default;
        for (; slots.Length >= 8; slots = slots[8..])
        {
            var a = Add(
                ref p0,
                Unsafe.Add(ref frame, slots[0] - firstSlot),
                Unsafe.Add(ref frame, slots[1] - firstSlot)
            );
            var b = Add(
                ref p0,
                Unsafe.Add(ref frame, slots[2] - firstSlot),
                Unsafe.Add(ref frame, slots[3] - firstSlot)
            );
            var fours = Add(ref p1, a, b);
            a = Add(ref p0, Unsafe.Add(ref frame, slots[4] - firstSlot), Unsafe.Add(ref frame, slots[5] - firstSlot));
            b = Add(ref p0, Unsafe.Add(ref frame, slots[6] - firstSlot), Unsafe.Add(ref frame, slots[7] - firstSlot));
            var eights = Add(ref p2, fours, Add(ref p1, a, b));
            p7 |= Add(ref p6, Add(ref p5, Add(ref p4, Add(ref p3, eights))));
        }
        // Fewer than eight frames are left, so no count carries into the eights twice.
        var carry = Bits.Zero;
        foreach (var slot in slots)
            carry |= Add(ref p2, Add(ref p1, Add(ref p0, Unsafe.Add(ref frame, slot - firstSlot))));
        p7 |= Add(ref p6, Add(ref p5, Add(ref p4, Add(ref p3, carry))));

        carry = Add(ref planes[3], p3, Add(ref planes[2], p2, Add(ref planes[1], p1, Add(ref planes[0], p0))));
        carry = Add(ref planes[7], p7, Add(ref planes[6], p6, Add(ref planes[5], p5, Add(ref planes[4], p4, carry))));
        for (var plane = 8; carry != Bits.Zero; plane++)
            carry = Add(ref planes[plane], carry);
    }

    /// <summary>Adds two bits to each bit of a plane, and returns the carries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Bits Add(ref Bits plane, Bits a, Bits b)
    {
        var either = a ^ b;
        var carry = (a & b) | (either & plane);
        plane ^= either;
        return carry;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Bits Add(ref Bits plane, Bits bits)
    {
        var carry = plane & bits;
        plane ^= bits;
        return carry;
    }
}
