namespace Rig.Models.Fields;

/// <summary>The latest frames of a noise stimulus, and the arithmetic for summing those that precede spikes.</summary>
/// <remarks>
/// Frames are cut into tiles of 16 × 16 checks, so that a unit needs sums only for the tiles under its window. A
/// frame's place in the history is its slot. Frames are stored until they fill a block, and then the spikes of the
/// whole block are summed together, which is faster than one at a time. The last few frames of the block are then moved
/// to the first slots, since they precede the first spikes of the next block.
/// </remarks>
/// <param name="grid">The layout of the checks.</param>
/// <param name="lags">The number of frames in an average.</param>
/// <param name="blockFrames">The number of new frames in a block.</param>
internal abstract class FrameHistory(CheckGrid grid, int lags, int blockFrames)
{
    /// <summary>The width and height of a tile, in checks.</summary>
    public const int TileSide = 16;

    /// <summary>The number of checks in a tile.</summary>
    public const int TileChecks = TileSide * TileSide;

    /// <summary>The layout of the checks in a whole frame.</summary>
    public CheckGrid Grid { get; } = grid;

    /// <summary>The number of frames in an average, counting the one during which the spike fell.</summary>
    public int Lags { get; } = lags;

    /// <summary>The slot of a block's first frame, which is the first to have all its lags in the history.</summary>
    public int FirstBlockSlot => Lags - 1;

    /// <summary>The number of frames that the history holds: a block, and the frames that lead up to it.</summary>
    public int Slots { get; } = blockFrames + lags - 1;

    /// <summary>The number of tiles across a frame. A tile's index is its row × this + its column.</summary>
    public int TileColumns { get; } = TilesUnder(grid.Whole).Columns;

    /// <summary>The size in bytes of one unit's sums for one tile, over all lags.</summary>
    public abstract int SumBytes { get; }

    /// <summary>The number of tiles in a frame, including those that reach beyond its edge.</summary>
    protected int TileCount { get; } = TilesUnder(grid.Whole).Count;

    /// <summary>The smallest rectangle of tiles that covers a window of checks.</summary>
    public static CheckWindow TilesUnder(CheckWindow checks) =>
        CheckWindow.Spanning(
            firstColumn: checks.Left / TileSide,
            lastColumn: (checks.Right - 1) / TileSide,
            firstRow: checks.Bottom / TileSide,
            lastRow: (checks.Top - 1) / TileSide
        );

    /// <summary>Puts a frame, whose checks are in the grid's order, into a slot.</summary>
    public abstract void Store(ReadOnlySpan<float> checks, int slot);

    /// <summary>Moves the latest frames to the slots before <see cref="FirstBlockSlot"/>, and frees the rest.</summary>
    public abstract void StartNextBlock();

    /// <summary>Adds the frames that lead up to each spike to one unit's sums for one tile.</summary>
    /// <param name="tile">The index of the tile.</param>
    /// <param name="spikeSlots">For each spike, the slot of the frame during which it fell.</param>
    /// <param name="sums">
    /// <see cref="SumBytes"/> bytes that start as zeros. Only the history knows their layout.
    /// </param>
    public abstract void Accumulate(int tile, ReadOnlySpan<int> spikeSlots, Span<byte> sums);

    /// <summary>Turns one unit's sums for one tile into means over its spikes, at one lag.</summary>
    /// <param name="sums">The sums, as <see cref="Accumulate"/> left them.</param>
    /// <param name="lag">The number of frames before the spike.</param>
    /// <param name="spikes">How many spikes have been added to the sums.</param>
    /// <param name="means">Receives the mean of each of the tile's checks, row by row.</param>
    public abstract void Average(ReadOnlySpan<byte> sums, int lag, int spikes, Span<float> means);

    /// <summary>Does the work of <see cref="StartNextBlock"/> for tiles that are each stored slot by slot.</summary>
    protected void MoveLatestFramesToStart<T>(T[][] tiles, int itemsPerFrame)
    {
        var keptItems = FirstBlockSlot * itemsPerFrame;
        foreach (var tile in tiles)
            Array.Copy(tile, tile.Length - keptItems, tile, destinationIndex: 0, keptItems);
    }
}
