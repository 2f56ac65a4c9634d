using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using TileBits = System.Runtime.Intrinsics.Vector256<ushort>;

namespace Rig.Models.Fields;

/// <summary>The history of binary noise, in which every check is +1 or −1.</summary>
/// <remarks>
/// One frame of a tile is one 256-bit vector, with 16 bits for each row and a set bit for each dark check. A unit's
/// sums are counts of how often each check was dark at each lag before a spike. They are kept in bit planes by
/// <see cref="BitPlaneCounter"/>, with all the planes of lag 0 first.
/// </remarks>
internal sealed class BinaryHistory : FrameHistory
{
    private const int BlockFrames = 512;
    private const int BitsPerByte = 8;
    private const int PlaneBytes = TileChecks / BitsPerByte;
    private const int LagBytes = BitPlaneCounter.Planes * PlaneBytes;
    private const int FloatsPerVector = 8;

    // Indexed by tile and then by slot.
    private readonly TileBits[][] tiles;

    /// <summary>Makes an empty history for averages that are the given number of frames long.</summary>
    public BinaryHistory(CheckGrid grid, int lags)
        : base(grid, lags, BlockFrames)
    {
        tiles = new TileBits[TileCount][];
        for (var tile = 0; tile < tiles.Length; tile++)
            tiles[tile] = new TileBits[Slots];
    }

    /// <inheritdoc/>
    public override int SumBytes => Lags * LagBytes;

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Store(ReadOnlySpan<float> checks, int slot)
    {
        var columns = Grid.Columns;
        var rows = Grid.Rows;
        for (var tile = 0; tile < tiles.Length; tile++)
        {
            var left = tile % TileColumns * TileSide;
            var bottom = tile / TileColumns * TileSide;
            var top = Math.Min(rows, bottom + TileSide);
            var tileRows = MemoryMarshal.Cast<TileBits, ushort>(tiles[tile].AsSpan(slot, length: 1));
            for (var row = bottom; row < top; row++)
            {
                var firstCheck = (row * columns) + left;
                tileRows[row - bottom] = SignBits(checks[firstCheck..]);
            }
        }
    }

    /// <inheritdoc/>
    public override void StartNextBlock() => MoveLatestFramesToStart(tiles, itemsPerFrame: 1);

    /// <inheritdoc/>
    public override void Accumulate(int tile, ReadOnlySpan<int> spikeSlots, Span<byte> sums)
    {
        var allPlanes = MemoryMarshal.Cast<byte, TileBits>(sums);
        for (var start = 0; start < spikeSlots.Length; start += BitPlaneCounter.MaxBatch)
        {
            var batch = spikeSlots.Slice(start, Math.Min(BitPlaneCounter.MaxBatch, spikeSlots.Length - start));

            // The counter reads frames without bounds checks, so this one check stands for them all.
            if (batch.ContainsAnyExceptInRange(FirstBlockSlot, Slots - 1))
                throw new ArgumentOutOfRangeException(nameof(spikeSlots));

            for (var lag = 0; lag < Lags; lag++)
            {
                var planes = allPlanes.Slice(lag * BitPlaneCounter.Planes, BitPlaneCounter.Planes);
                BitPlaneCounter.AddBatch(ref tiles[tile][FirstBlockSlot - lag], FirstBlockSlot, batch, planes);
            }
        }
    }

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Average(ReadOnlySpan<byte> sums, int lag, int spikes, Span<float> means)
    {
        var planes = sums.Slice(lag * LagBytes, LagBytes);
        var bitOfEachCheck = Vector256.Create(1, 2, 4, 8, 16, 32, 64, 128);

        // No count exceeds the number of spikes, so the planes above this one are empty.
        var highestPlane = BitOperations.Log2((uint)spikes);

        // One byte of a plane holds a bit of each of eight checks, whose counts are rebuilt together.
        for (var byteIndex = 0; byteIndex < PlaneBytes; byteIndex++)
        {
            var darkCounts = Vector256<int>.Zero;
            for (var plane = highestPlane; plane >= 0; plane--)
            {
                var planeByte = Vector256.Create((int)planes[(plane * PlaneBytes) + byteIndex]);
                var minusOneIfSet = Vector256.Equals(planeByte & bitOfEachCheck, bitOfEachCheck);
                darkCounts = (darkCounts << 1) - minusOneIfSet;
            }

            // The sum of the checks is bright − dark, which is spikes − 2 × dark.
            var checkSums = Vector256.Create(spikes) - (darkCounts << 1);
            var checkMeans = Vector256.ConvertToSingle(checkSums) / spikes;
            checkMeans.CopyTo(means[(byteIndex * BitsPerByte)..]);
        }
    }

    /// <summary>
    /// The signs of the first 16 checks, as bits. At the grid's right edge this reads on into the next row. Those bits
    /// are counted like the others, but are never used.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ushort SignBits(ReadOnlySpan<float> checks)
    {
        if (checks.Length >= TileSide)
        {
            var lowBits = Vector256.Create(checks).ExtractMostSignificantBits();
            var highBits = Vector256.Create(checks[FloatsPerVector..]).ExtractMostSignificantBits();
            return (ushort)(lowBits | (highBits << FloatsPerVector));
        }

        var bits = 0;
        for (var i = 0; i < checks.Length; i++)
        {
            var bit = float.IsNegative(checks[i]) ? 1 : 0;
            bits |= bit << i;
        }
        return (ushort)bits;
    }
}
