using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using static Rig.Models.Fields.FrameHistory;

namespace Rig.Models.Fields;

/// <summary>One unit's running sums over a window. Spikes are noted as they come and summed a block at a time.</summary>
internal sealed class UnitSums
{
    private const int MaxSpikes = (1 << BinaryHistory.Planes) - 1;
    private readonly FrameHistory history;
    private readonly long firstFrame;
    private readonly List<int> pendingSlots = [];
    private byte[][] tiles;
    private float[] earlierTotals;
    private long squaredCounts;
    private long latestFrame = -1;
    private int latestCount;

    /// <param name="earlierTotals">Each check's sum over the frames before <paramref name="firstFrame"/>; empty for none.</param>
    public UnitSums(FrameHistory history, CheckWindow window, long firstFrame, ReadOnlySpan<float> earlierTotals)
    {
        (this.history, Window, this.firstFrame) = (history, window, firstFrame);
        tiles = [.. Enumerable.Range(0, TilesUnder(window).Count).Select(_ => new byte[history.SumBytes])];
        this.earlierTotals = earlierTotals.IsEmpty
            ? new float[window.Count]
            : Cut(earlierTotals, history.Grid.Whole, window);
    }

    public CheckWindow Window { get; private set; }

    public int Spikes { get; private set; }

    public static long BytesFor(FrameHistory history, CheckWindow window) =>
        ((long)TilesUnder(window).Count * history.SumBytes) + ((long)window.Count * sizeof(float));

    public void AddSpike(long frame, int slot)
    {
        if (Spikes == MaxSpikes)
            return;
        latestCount = frame == latestFrame ? latestCount + 1 : 1;
        latestFrame = frame;
        squaredCounts += (2 * latestCount) - 1;
        Spikes++;
        pendingSlots.Add(slot);
    }

    public void Flush()
    {
        if (pendingSlots.Count == 0)
            return;
        var under = TilesUnder(Window);
        for (var i = 0; i < tiles.Length; i++)
        {
            var tile = ((under.Bottom + (i / under.Columns)) * history.TileColumns) + under.Left + (i % under.Columns);
            history.Accumulate(tile, CollectionsMarshal.AsSpan(pendingSlots), tiles[i]);
        }
        pendingSlots.Clear();
    }

    /// <summary>Keeps only a window that lies within the present one.</summary>
    public void Crop(CheckWindow window)
    {
        tiles = Cut<byte[]>(tiles, TilesUnder(Window), TilesUnder(window));
        earlierTotals = Cut<float>(earlierTotals, Window, window);
        Window = window;
    }

    /// <param name="totals">Each check's sum over all <paramref name="frames"/> so far.</param>
    public Sta Average(ReadOnlySpan<float> totals, long frames)
    {
        var grid = history.Grid.Crop(Window);
        var values = new float[history.Lags * grid.Count];
        if (Spikes == 0)
            return new(grid, history.Lags, values, 0, 0);
        Flush();
        var checkMeans = Cut(totals, history.Grid.Whole, Window);
        TensorPrimitives.Subtract(checkMeans, earlierTotals, checkMeans);
        TensorPrimitives.Divide(checkMeans, frames - firstFrame, checkMeans);
        for (var lag = 0; lag < history.Lags; lag++)
        {
            var frame = values.AsSpan(lag * grid.Count, grid.Count);
            AverageLag(lag, frame);
            TensorPrimitives.Subtract(frame, checkMeans, frame);
        }
        var countedFrames = frames - Math.Max(firstFrame, history.Lags - 1);
        var scatter = squaredCounts - ((double)Spikes * Spikes / countedFrames);
        return new(grid, history.Lags, values, Spikes, Math.Sqrt(Math.Max(0, scatter)) / Spikes);
    }

    private void AverageLag(int lag, Span<float> frame)
    {
        Span<float> means = stackalloc float[TileChecks];
        var under = TilesUnder(Window);
        for (var i = 0; i < tiles.Length; i++)
        {
            history.Average(tiles[i], lag, Spikes, means);
            int left = (under.Left + (i % under.Columns)) * Side,
                bottom = (under.Bottom + (i / under.Columns)) * Side;
            int from = Math.Max(left, Window.Left),
                to = Math.Min(left + Side, Window.Right);
            for (var row = Math.Max(bottom, Window.Bottom); row < Math.Min(bottom + Side, Window.Top); row++)
            {
                means
                    .Slice(((row - bottom) * Side) + from - left, to - from)
                    .CopyTo(frame[(((row - Window.Bottom) * Window.Columns) + from - Window.Left)..]);
            }
        }
    }

    private static T[] Cut<T>(ReadOnlySpan<T> items, CheckWindow outer, CheckWindow inner)
    {
        var cut = new T[inner.Count];
        for (var row = 0; row < inner.Rows; row++)
        {
            items
                .Slice(((inner.Bottom - outer.Bottom + row) * outer.Columns) + inner.Left - outer.Left, inner.Columns)
                .CopyTo(cut.AsSpan(row * inner.Columns));
        }
        return cut;
    }
}
