using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Rig.Models.Fields;

/// <summary>Checks of any value, as floats. Sums run oldest lag first, so that a spike is one long addition.</summary>
internal sealed class GaussianHistory : FrameHistory
{
    private readonly float[][] tiles;

    public GaussianHistory(CheckGrid grid, int lags)
        : base(grid, lags, blockFrames: 64) =>
        tiles = [.. Enumerable.Range(0, Tiles).Select(_ => new float[Slots * TileChecks])];

    public override int SumBytes => Lags * TileChecks * sizeof(float);

    public override void Store(ReadOnlySpan<float> checks, int slot)
    {
        for (var row = 0; row < Grid.Rows; row++)
        {
            for (var column = 0; column < Grid.Columns; column += Side)
            {
                var tile = tiles[(row / Side * TileColumns) + (column / Side)];
                checks
                    .Slice((row * Grid.Columns) + column, Math.Min(Side, Grid.Columns - column))
                    .CopyTo(tile.AsSpan((slot * TileChecks) + (row % Side * Side)));
            }
        }
    }

    public override void Rewind() => Rewind(tiles, TileChecks);

    public override void Accumulate(int tile, ReadOnlySpan<int> spikeSlots, Span<byte> sums)
    {
        var totals = MemoryMarshal.Cast<byte, float>(sums);
        foreach (var slot in spikeSlots)
            TensorPrimitives.Add(totals, tiles[tile].AsSpan((slot - Lags + 1) * TileChecks, totals.Length), totals);
    }

    public override void Average(ReadOnlySpan<byte> sums, int lag, int spikes, Span<float> means) =>
        TensorPrimitives.Divide(
            MemoryMarshal.Cast<byte, float>(sums).Slice((Lags - 1 - lag) * TileChecks, TileChecks),
            spikes,
            means
        );
}
