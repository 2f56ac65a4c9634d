using System.Numerics;
using Rig.Core;
using Rig.Models.Fields;

namespace Rig.Models.Images;

/// <summary>Weights on the pixels within a contour of a field. Pixels beyond the image count too, as background.</summary>
internal sealed class PixelWindow
{
    private readonly (int Offset, float[] Weights)[] rows;

    public PixelWindow(PixelGrid grid, Gaussian2D field, double sigmas, Func<PointUm, double> weightAt)
    {
        var (column, row) = grid.Locate(field.Centre);
        var (xx, yy, xy) = field.Covariance();
        var reach = sigmas * Math.Sqrt(yy) / grid.UmPerPixel;
        var found = new List<(int, float[])>();
        for (var y = (int)Math.Ceiling(row - reach); y <= row + reach; y++)
        {
            // Where this row cuts the ellipse.
            var upUm = (row - y) * grid.UmPerPixel;
            var middle = column + (xy / yy * upUm / grid.UmPerPixel);
            var half =
                Math.Sqrt(Math.Max(0, (xx - (xy * xy / yy)) * ((sigmas * sigmas) - (upUm * upUm / yy))))
                / grid.UmPerPixel;
            int first = (int)Math.Ceiling(middle - half),
                end = (int)Math.Floor(middle + half) + 1;
            var weights = new float[end - first];
            for (var x = first; x < end; x++)
                TotalMagnitude += Math.Abs(weights[x - first] = (float)weightAt(grid.PositionOf(x, y)));
            Pixels += weights.Length;
            int from = Math.Max(first, 0),
                to = Math.Min(end, grid.Width);
            if (y >= 0 && y < grid.Height && from < to)
                found.Add(((y * grid.Width) + from, weights[(from - first)..(to - first)]));
        }
        rows = [.. found];
    }

    public int Pixels { get; }

    /// <summary>Σ|w|.</summary>
    public double TotalMagnitude { get; }

    /// <summary>Σwc, Σwc² and Σ(wc)², for weights w and contrasts c.</summary>
    public (double Sum, double WeightedSquares, double SquaresOfWeighted) Sums(ReadOnlySpan<float> image)
    {
        Vector<float> sums = default,
            weightedSquares = default,
            squares = default;
        double sum = 0,
            weightedSquare = 0,
            square = 0;
        foreach (var (offset, weights) in rows)
        {
            var line = image.Slice(offset, weights.Length);
            var x = 0;
            for (; x <= line.Length - Vector<float>.Count; x += Vector<float>.Count)
            {
                var contrast = new Vector<float>(line[x..]);
                var seen = contrast * new Vector<float>(weights, x);
                sums += seen;
                weightedSquares += seen * contrast;
                squares += seen * seen;
            }
            for (; x < line.Length; x++)
            {
                var seen = line[x] * weights[x];
                sum += seen;
                weightedSquare += seen * line[x];
                square += seen * seen;
            }
        }
        return (sum + Vector.Sum(sums), weightedSquare + Vector.Sum(weightedSquares), square + Vector.Sum(squares));
    }
}
