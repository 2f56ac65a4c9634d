using System.Numerics.Tensors;
using MathNet.Numerics;
using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>The place, lag and rough size at which an average stands furthest above its noise.</summary>
/// <param name="Z">Of the checks pooled at that size; never negative.</param>
/// <param name="Tests">How many places, lags and sizes were tried.</param>
internal readonly record struct FieldPeak(PointUm Position, int Lag, double SigmaUm, double Z, long Tests)
{
    /// <summary>True if noise alone would give such a peak anywhere less than once in 1,000 averages (Bonferroni).</summary>
    public bool IsSignificant => Z > 0 && Tests * SpecialFunctions.Erfc(Z / Math.Sqrt(2)) < 1e-3;

    /// <summary>
    /// Tries single checks, then a 1-2-1 blur of the checks binned by 1, 2, 4 and 8, so that a wide, faint field is
    /// found as readily as a small one. Checks are independent, so the noise of each blurred value is known.
    /// </summary>
    public static FieldPeak Find(Sta sta)
    {
        var grid = sta.Grid;
        var (peakLag, peakRow, peakColumn, z) = sta.Peak();
        var best = new FieldPeak(grid.PositionOf(peakColumn, peakRow), peakLag, 0.5 * grid.CheckUm, Math.Abs(z), 0);
        long tests = sta.Values.Length;
        var size = (grid.Columns + 2) * (grid.Rows + 2);
        float[] binned = new float[size],
            blurred = new float[size],
            scratch = new float[size];
        for (var lag = 0; lag < sta.Lags && sta.NoiseSd > 0; lag++)
        {
            // A border of zeros lets the blur run over all rows as one span.
            int columns = grid.Columns,
                rows = grid.Rows;
            Array.Clear(binned);
            for (var row = 0; row < rows; row++)
                sta.Frame(lag).Slice(row * columns, columns).CopyTo(binned.AsSpan(((row + 1) * (columns + 2)) + 1));
            for (var bin = 1; bin <= 8 && Math.Min(columns, rows) >= 3; bin *= 2)
            {
                var stride = columns + 2;
                var across = Blur(binned.AsSpan(0, stride * (rows + 2)), 1, scratch);
                var both = Blur(across, stride, blurred);
                tests += columns * rows;

                // The kernel's weights have a root sum of squares of 6.
                var pooledZ = Math.Abs(TensorPrimitives.MaxMagnitude(both)) / (6 * bin * sta.NoiseSd);
                if (pooledZ > best.Z)
                {
                    var (row, column) = Math.DivRem(TensorPrimitives.IndexOfMaxMagnitude(both), stride);
                    // Past the last column the blur has wrapped, and holds less than at the edge that it came from.
                    (row, column) = column == stride - 1 ? (row + 1, 0) : (row, Math.Min(column, columns - 1));
                    var position = grid.PositionOf(((column + 0.5) * bin) - 0.5, ((row + 0.5) * bin) - 0.5);
                    best = new(position, lag, 0.8 * bin * grid.CheckUm, pooledZ, 0);
                }
                Halve(binned, columns, rows, scratch);
                (binned, scratch, columns, rows) = (scratch, binned, (columns + 1) / 2, (rows + 1) / 2);
            }
        }
        return best with { Tests = tests };
    }

    private static ReadOnlySpan<float> Blur(ReadOnlySpan<float> values, int step, Span<float> buffer)
    {
        var result = buffer[..(values.Length - (2 * step))];
        TensorPrimitives.MultiplyAdd(values.Slice(step, result.Length), 2f, values[..result.Length], result);
        TensorPrimitives.Add(result, values[(2 * step)..], result);
        return result;
    }

    private static void Halve(ReadOnlySpan<float> values, int columns, int rows, Span<float> halved)
    {
        int stride = columns + 2,
            halfColumns = (columns + 1) / 2,
            halfRows = (rows + 1) / 2;
        halved[..((halfColumns + 2) * (halfRows + 2))].Clear();
        for (var row = 0; row < halfRows; row++)
        {
            for (int column = 0, at = (((2 * row) + 1) * stride) + 1; column < halfColumns; column++, at += 2)
            {
                halved[((row + 1) * (halfColumns + 2)) + column + 1] =
                    values[at] + values[at + 1] + values[at + stride] + values[at + stride + 1];
            }
        }
    }
}
