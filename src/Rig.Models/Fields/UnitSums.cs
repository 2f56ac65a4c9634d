using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using static Rig.Models.Fields.FrameHistory;

namespace Rig.Models.Fields;

/// <summary>The running sums from which one unit's spike-triggered average is made, over a window of checks.</summary>
/// <remarks>
/// There is one array of sums for each tile under the window, in a layout that only the <see cref="FrameHistory"/>
/// knows. A spike is only noted when it comes. Its frames are added later, together with those of the other spikes in
/// the block. The sum of the squared spike counts of the frames is kept too, since it gives the average's noise.
/// </remarks>
internal sealed class UnitSums
{
    private readonly FrameHistory history;
    private readonly long firstFrame;
    private readonly List<int> pendingSlots = [];
    private CheckWindow window;
    private byte[][] tileSums;
    private float[] earlierTotals;
    private long sumOfSquaredCounts;
    private long latestSpikeFrame = -1;
    private int spikesInLatestFrame;

    /// <summary>Makes sums that hold no spikes yet.</summary>
    /// <param name="history">The frames to sum.</param>
    /// <param name="window">The checks to keep sums for.</param>
    /// <param name="firstFrame">The first frame from which all of the unit's spikes are counted.</param>
    /// <param name="earlierTotals">
    /// The sum of each check of the whole grid over the frames before that one, or empty if there were none.
    /// </param>
    public UnitSums(FrameHistory history, CheckWindow window, long firstFrame, ReadOnlySpan<float> earlierTotals)
    {
        this.history = history;
        this.window = window;
        this.firstFrame = firstFrame;
        this.earlierTotals = earlierTotals.IsEmpty
            ? new float[window.Count]
            : history.Grid.Whole.Extract(earlierTotals, window);

        tileSums = new byte[TilesUnder(window).Count][];
        for (var i = 0; i < tileSums.Length; i++)
            tileSums[i] = new byte[history.SumBytes];
    }

    /// <summary>The number of spikes that have been counted, including those not yet summed.</summary>
    public int Spikes { get; private set; }

    /// <summary>The memory that one unit's sums take for a window.</summary>
    public static long BytesFor(FrameHistory history, CheckWindow window)
    {
        var tileBytes = (long)TilesUnder(window).Count * history.SumBytes;
        var earlierTotalsBytes = (long)window.Count * sizeof(float);
        return tileBytes + earlierTotalsBytes;
    }

    /// <summary>Notes a spike, unless the counts are full. Spikes must come in the order of their frames.</summary>
    /// <param name="frame">The frame during which it fell, counted from the start of the stimulus.</param>
    /// <param name="slot">That frame's place in the history.</param>
    public void AddSpike(long frame, int slot)
    {
        if (Spikes == BitPlaneCounter.MaxCount)
            return;

        spikesInLatestFrame = frame == latestSpikeFrame ? spikesInLatestFrame + 1 : 1;
        latestSpikeFrame = frame;

        // When a count rises to n, its square rises by 2n − 1.
        sumOfSquaredCounts += (2 * spikesInLatestFrame) - 1;
        Spikes++;
        pendingSlots.Add(slot);
    }

    /// <summary>Adds the frames of the noted spikes to the sums. Call it before the history starts a block.</summary>
    public void SumPendingSpikes()
    {
        if (pendingSlots.Count == 0)
            return;

        var tiles = TilesUnder(window);
        var slots = CollectionsMarshal.AsSpan(pendingSlots);
        for (var i = 0; i < tileSums.Length; i++)
        {
            var (tileColumn, tileRow) = tiles.PlaceOf(i);
            var tileInFrame = (tileRow * history.TileColumns) + tileColumn;
            history.Accumulate(tileInFrame, slots, tileSums[i]);
        }
        pendingSlots.Clear();
    }

    /// <summary>Discards the sums outside a smaller window, which must lie within the present one.</summary>
    public void Crop(CheckWindow smaller)
    {
        tileSums = TilesUnder(window).Extract<byte[]>(tileSums, TilesUnder(smaller));
        earlierTotals = window.Extract<float>(earlierTotals, smaller);
        window = smaller;
    }

    /// <summary>The average of the spikes so far, less each check's mean over the same frames.</summary>
    public Sta Average(StimulusTotals totals)
    {
        var grid = history.Grid.Crop(window);
        var values = new float[history.Lags * grid.Count];
        if (Spikes == 0)
            return new Sta(grid, history.Lags, values, Spikes: 0, NoiseSd: 0);

        SumPendingSpikes();
        var checkMeans = CheckMeans(totals);
        for (var lag = 0; lag < history.Lags; lag++)
        {
            var frame = values.AsSpan(lag * grid.Count, grid.Count);
            AverageOneLag(lag, frame);
            TensorPrimitives.Subtract(frame, checkMeans, frame);
        }
        return new Sta(grid, history.Lags, values, Spikes, NoiseSd(totals.Frames));
    }

    /// <summary>The mean of each check in the window, over the frames from <see cref="firstFrame"/> on.</summary>
    private float[] CheckMeans(StimulusTotals totals)
    {
        var means = history.Grid.Whole.Extract(totals.Sums, window);
        TensorPrimitives.Subtract(means, earlierTotals, means);
        TensorPrimitives.Divide(means, totals.Frames - firstFrame, means);
        return means;
    }

    /// <summary>√Σ(count − mean count)² ÷ spikes, over the frames in which spikes were counted.</summary>
    private double NoiseSd(long frames)
    {
        var countedFrames = frames - Math.Max(firstFrame, history.Lags - 1);
        var squaredDeviations = sumOfSquaredCounts - ((double)Spikes * Spikes / countedFrames);
        return Math.Sqrt(Math.Max(0, squaredDeviations)) / Spikes;
    }

    /// <summary>Writes the mean over the spikes at one lag, for each check of the window.</summary>
    private void AverageOneLag(int lag, Span<float> frame)
    {
        Span<float> tileMeans = stackalloc float[TileChecks];
        var tiles = TilesUnder(window);
        for (var i = 0; i < tileSums.Length; i++)
        {
            history.Average(tileSums[i], lag, Spikes, tileMeans);

            // A tile at the edge lies partly outside the window, so only the overlap is copied.
            var (tileColumn, tileRow) = tiles.PlaceOf(i);
            var tile = new CheckWindow(tileColumn * TileSide, tileRow * TileSide, TileSide, TileSide);
            var left = Math.Max(tile.Left, window.Left);
            var right = Math.Min(tile.Right, window.Right);
            var bottom = Math.Max(tile.Bottom, window.Bottom);
            var top = Math.Min(tile.Top, window.Top);
            for (var row = bottom; row < top; row++)
            {
                var rowMeans = tileMeans.Slice(tile.IndexOf(left, row), right - left);
                rowMeans.CopyTo(frame[window.IndexOf(left, row)..]);
            }
        }
    }
}
