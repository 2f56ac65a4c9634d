namespace Rig.Models.Fields;

/// <summary>
/// The latest frames, cut into tiles of 16 × 16 checks, and the arithmetic for summing them. A unit keeps sums only
/// for the tiles under its window. A frame's place in the history is its slot.
/// </summary>
internal abstract class FrameHistory(CheckGrid grid, int lags, int blockFrames)
{
    public const int Side = 16;
    public const int TileChecks = Side * Side;

    public CheckGrid Grid { get; } = grid;

    public int Lags { get; } = lags;

    /// <summary>A block of frames, after the earlier ones that its first frame's lags reach.</summary>
    public int Slots { get; } = blockFrames + lags - 1;

    public int TileColumns { get; } = TilesUnder(grid.Whole).Columns;

    /// <summary>The size of one unit's sums for one tile, over all lags.</summary>
    public abstract int SumBytes { get; }

    protected int Tiles { get; } = TilesUnder(grid.Whole).Count;

    public static CheckWindow TilesUnder(CheckWindow checks)
    {
        int left = checks.Left / Side,
            bottom = checks.Bottom / Side;
        return new(left, bottom, ((checks.Right - 1) / Side) - left + 1, ((checks.Top - 1) / Side) - bottom + 1);
    }

    public abstract void Store(ReadOnlySpan<float> checks, int slot);

    /// <summary>Moves the last Lags − 1 frames to the first slots.</summary>
    public abstract void Rewind();

    /// <summary>Adds to a tile's sums the frames that lead up to each spike.</summary>
    public abstract void Accumulate(int tile, ReadOnlySpan<int> spikeSlots, Span<byte> sums);

    /// <summary>Writes the mean over the spikes at one lag, for the tile's checks row by row.</summary>
    public abstract void Average(ReadOnlySpan<byte> sums, int lag, int spikes, Span<float> means);

    protected void Rewind<T>(T[][] tiles, int itemsPerFrame)
    {
        var kept = (Lags - 1) * itemsPerFrame;
        foreach (var tile in tiles)
            Array.Copy(tile, tile.Length - kept, tile, 0, kept);
    }
}
