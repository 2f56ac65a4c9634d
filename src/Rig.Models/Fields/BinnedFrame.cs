using System.Numerics.Tensors;
using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>One frame of a spike-triggered average, which can be binned ever more coarsely and smoothed.</summary>
/// <remarks>
/// A bin is the sum of a square of checks. The bins are stored row by row, with a border of zeros one bin wide. The
/// border lets the smoothing kernel (1, 2, 1) run over the whole frame as one span, first along the rows and then along
/// the columns. The buffers are reused from one frame to the next.
/// </remarks>
internal sealed class BinnedFrame
{
    private const int KernelSide = 3;
    private const float KernelCentreWeight = 2;

    // The nine weights of the kernel in two dimensions have squares that sum to 36.
    private const int KernelRootSumOfSquares = 6;

    // The border adds a bin at each end of a row or column.
    private const int BorderBins = 2;

    private readonly CheckGrid grid;
    private readonly float[] smoothed;
    private float[] bins;
    private float[] spare;
    private int smoothedLength;
    private int columns;
    private int rows;

    /// <summary>Makes the buffers for frames of the given grid.</summary>
    public BinnedFrame(CheckGrid grid)
    {
        this.grid = grid;
        var length = (grid.Columns + BorderBins) * (grid.Rows + BorderBins);
        bins = new float[length];
        smoothed = new float[length];
        spare = new float[length];
    }

    /// <summary>The side of one bin, in checks.</summary>
    public int BinSide { get; private set; }

    /// <summary>The number of bins, not counting the border.</summary>
    public int BinCount => columns * rows;

    /// <summary>False once there are too few bins for the kernel to fit.</summary>
    public bool CanSmooth => Math.Min(columns, rows) >= KernelSide;

    /// <summary>The SD of the noise in a smoothed bin, over that in one check.</summary>
    public int NoiseGain => KernelRootSumOfSquares * BinSide;

    private int Stride => columns + BorderBins;

    private ReadOnlySpan<float> Smoothed => smoothed.AsSpan(0, smoothedLength);

    /// <summary>Starts again from another frame, with one check in each bin.</summary>
    public void Load(ReadOnlySpan<float> checks)
    {
        BinSide = 1;
        columns = grid.Columns;
        rows = grid.Rows;
        Array.Clear(bins);
        for (var row = 0; row < rows; row++)
        {
            var rowChecks = checks.Slice(row * columns, columns);
            rowChecks.CopyTo(bins.AsSpan(StartOfRow(row, Stride)));
        }
    }

    /// <summary>Makes a smoothed copy of the bins, for the two methods that find its largest value.</summary>
    public void Smooth()
    {
        var withBorder = bins.AsSpan(0, Stride * (rows + BorderBins));
        var alongRows = ApplyKernel(withBorder, step: 1, spare);
        var alongBoth = ApplyKernel(alongRows, step: Stride, smoothed);
        smoothedLength = alongBoth.Length;
    }

    /// <summary>The greatest distance of a smoothed bin from zero.</summary>
    public float LargestSmoothedMagnitude() => Math.Abs(TensorPrimitives.MaxMagnitude(Smoothed));

    /// <summary>The centre, on the retina, of the smoothed bin that is furthest from zero.</summary>
    public PointUm PositionOfLargestSmoothed()
    {
        var (row, column) = Math.DivRem(TensorPrimitives.IndexOfMaxMagnitude(Smoothed), Stride);

        // Each smoothed row ends with two values from the border: its own right edge, and the next row's left edge.
        // Either stands for the bin beside it.
        if (column == Stride - 1)
        {
            row++;
            column = 0;
        }
        column = Math.Min(column, columns - 1);
        return grid.PositionOf(CentreInChecks(column), CentreInChecks(row));
    }

    /// <summary>
    /// Sums the bins in squares of four. An odd last row or column is paired with the border's zeros.
    /// </summary>
    public void DoubleBinSide()
    {
        var stride = Stride;
        var newColumns = (columns + 1) / 2;
        var newRows = (rows + 1) / 2;
        var newStride = newColumns + BorderBins;
        var fine = bins;
        var coarse = spare;

        Array.Clear(coarse, index: 0, length: newStride * (newRows + BorderBins));
        for (var row = 0; row < newRows; row++)
        {
            var fineStart = StartOfRow(2 * row, stride);
            var coarseStart = StartOfRow(row, newStride);
            for (var column = 0; column < newColumns; column++)
            {
                var lower = fineStart + (2 * column);
                var upper = lower + stride;
                coarse[coarseStart + column] = fine[lower] + fine[lower + 1] + fine[upper] + fine[upper + 1];
            }
        }

        bins = coarse;
        spare = fine;
        columns = newColumns;
        rows = newRows;
        BinSide *= 2;
    }

    /// <summary>The index of a row's first bin, which lies above and to the right of the border.</summary>
    private static int StartOfRow(int row, int stride) => ((row + 1) * stride) + 1;

    /// <summary>Sums values that lie a step apart with weights 1, 2 and 1. The result is two steps shorter.</summary>
    private static ReadOnlySpan<float> ApplyKernel(ReadOnlySpan<float> values, int step, Span<float> buffer)
    {
        var length = values.Length - (2 * step);
        var before = values[..length];
        var middle = values.Slice(step, length);
        var after = values[(2 * step)..];

        var result = buffer[..length];
        TensorPrimitives.MultiplyAdd(middle, KernelCentreWeight, before, result);
        TensorPrimitives.Add(result, after, result);
        return result;
    }

    /// <summary>The column or row of checks at the centre of a column or row of bins.</summary>
    private double CentreInChecks(int bin) => ((bin + 0.5) * BinSide) - 0.5;
}
