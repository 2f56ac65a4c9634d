using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Rig.Models.Fields;

/// <summary>The history of noise whose checks can have any value, such as Gaussian noise.</summary>
/// <remarks>
/// Checks and sums are both floats. A tile's frames lie one after another in memory, and a unit's sums have the same
/// order, with the longest lag first. Adding a spike is then one long addition of two spans.
/// </remarks>
internal sealed class GaussianHistory : FrameHistory
{
    private const int BlockFrames = 64;

    // Indexed by tile, and then by slot, row and column.
    private readonly float[][] tiles;

    /// <summary>Makes an empty history for averages that are the given number of frames long.</summary>
    public GaussianHistory(CheckGrid grid, int lags)
        : base(grid, lags, BlockFrames)
    {
        tiles = new float[TileCount][];
        for (var tile = 0; tile < tiles.Length; tile++)
            tiles[tile] = new float[Slots * TileChecks];
    }

    /// <inheritdoc/>
    public override int SumBytes => Lags * TileChecks * sizeof(float);

    /// <inheritdoc/>
    public override void Store(ReadOnlySpan<float> checks, int slot)
    {
        for (var row = 0; row < Grid.Rows; row++)
        {
            var (tileRow, rowInTile) = Math.DivRem(row, TileSide);
            var startInTile = (slot * TileChecks) + (rowInTile * TileSide);
            for (var left = 0; left < Grid.Columns; left += TileSide)
            {
                var tile = tiles[(tileRow * TileColumns) + (left / TileSide)];
                var width = Math.Min(TileSide, Grid.Columns - left);
                checks.Slice((row * Grid.Columns) + left, width).CopyTo(tile.AsSpan(startInTile));
            }
        }
    }

    /// <inheritdoc/>
    public override void StartNextBlock() => MoveLatestFramesToStart(tiles, itemsPerFrame: TileChecks);

    /// <inheritdoc/>
    public override void Accumulate(int tile, ReadOnlySpan<int> spikeSlots, Span<byte> sums)
    {
        var totals = MemoryMarshal.Cast<byte, float>(sums);
        foreach (var slot in spikeSlots)
        {
            var oldestSlot = slot - Lags + 1;
            var frames = tiles[tile].AsSpan(oldestSlot * TileChecks, totals.Length);
            TensorPrimitives.Add(totals, frames, totals);
        }
    }

    /// <inheritdoc/>
    public override void Average(ReadOnlySpan<byte> sums, int lag, int spikes, Span<float> means)
    {
        var totals = MemoryMarshal.Cast<byte, float>(sums);
        var framesAfterOldest = Lags - 1 - lag;
        TensorPrimitives.Divide(totals.Slice(framesAfterOldest * TileChecks, TileChecks), spikes, means);
    }
}
