using System.Numerics;
using Rig.Core;
using Rig.Models.Fields;

namespace Rig.Models.Images;

/// <summary>Weights on the pixels that lie within one elliptical contour of a receptive field.</summary>
/// <remarks>
/// Each row of pixels crosses the ellipse in one run, so the weights are kept as runs, which vector instructions can
/// sum. Where the ellipse passes the image's edge, its pixels still count in the totals, as if they showed the
/// background.
/// </remarks>
internal sealed class PixelWindow
{
    private readonly (int FirstPixel, float[] Weights)[] runs;

    /// <summary>Works out the weights.</summary>
    /// <param name="grid">Where the images lie on the retina.</param>
    /// <param name="field">Gives the ellipse its centre and shape.</param>
    /// <param name="sigmas">Which contour to use: 2 for the one at 2σ.</param>
    /// <param name="weightAt">The weight of a pixel whose centre is at a given point.</param>
    public PixelWindow(PixelGrid grid, Gaussian2D field, double sigmas, Func<PointUm, double> weightAt)
    {
        var (centreColumn, centreRow) = grid.Locate(field.Centre);
        var (varianceX, varianceY, covariance) = field.Covariance();
        var halfHeightPixels = sigmas * Math.Sqrt(varianceY) / grid.UmPerPixel;
        var varianceAlongRow = varianceX - (covariance * covariance / varianceY);

        var runsInImage = new List<(int FirstPixel, float[] Weights)>();
        for (var row = (int)Math.Ceiling(centreRow - halfHeightPixels); row <= centreRow + halfHeightPixels; row++)
        {
            // Find where this row crosses the ellipse.
            var upUm = (centreRow - row) * grid.UmPerPixel;
            var middleColumn = centreColumn + (covariance / varianceY * upUm / grid.UmPerPixel);
            var squaredSigmasLeft = (sigmas * sigmas) - (upUm * upUm / varianceY);
            var halfWidthPixels = Math.Sqrt(Math.Max(0, varianceAlongRow * squaredSigmasLeft)) / grid.UmPerPixel;
            var start = (int)Math.Ceiling(middleColumn - halfWidthPixels);
            var end = (int)Math.Floor(middleColumn + halfWidthPixels) + 1;

            var weights = new float[end - start];
            for (var i = 0; i < weights.Length; i++)
            {
                weights[i] = (float)weightAt(grid.PositionOf(start + i, row));
                TotalAbsoluteWeight += Math.Abs(weights[i]);
            }
            Pixels += weights.Length;

            var startInImage = Math.Max(start, 0);
            var endInImage = Math.Min(end, grid.Width);
            if (row >= 0 && row < grid.Height && startInImage < endInImage)
            {
                var weightsInImage = weights[(startInImage - start)..(endInImage - start)];
                runsInImage.Add(((row * grid.Width) + startInImage, weightsInImage));
            }
        }
        runs = [.. runsInImage];
    }

    /// <summary>How many pixels lie within the contour, including any beyond the image.</summary>
    public int Pixels { get; }

    /// <summary>The sum of the sizes of those pixels' weights.</summary>
    public double TotalAbsoluteWeight { get; }

    /// <summary>Σ w·c, Σ w·c² and Σ (w·c)² over an image, for weights w and contrasts c.</summary>
    public (double Sum, double WeightedSquares, double SquaresOfWeighted) Sums(ReadOnlySpan<float> image)
    {
        // Whole vectors of pixels go into the first three sums, and those left at the end of a run into the others.
        var vectorSum = Vector<float>.Zero;
        var vectorWeightedSquares = Vector<float>.Zero;
        var vectorSquaresOfWeighted = Vector<float>.Zero;
        var sum = 0.0;
        var weightedSquares = 0.0;
        var squaresOfWeighted = 0.0;
        foreach (var (firstPixel, weights) in runs)
        {
            var contrasts = image.Slice(firstPixel, weights.Length);
            var i = 0;
            for (; i <= contrasts.Length - Vector<float>.Count; i += Vector<float>.Count)
            {
                var contrast = new Vector<float>(contrasts[i..]);
                var weighted = contrast * new Vector<float>(weights, i);
                vectorSum += weighted;
                vectorWeightedSquares += weighted * contrast;
                vectorSquaresOfWeighted += weighted * weighted;
            }

            for (; i < contrasts.Length; i++)
            {
                var weighted = contrasts[i] * weights[i];
                sum += weighted;
                weightedSquares += weighted * contrasts[i];
                squaresOfWeighted += weighted * weighted;
            }
        }

        sum += Vector.Sum(vectorSum);
        weightedSquares += Vector.Sum(vectorWeightedSquares);
        squaresOfWeighted += Vector.Sum(vectorSquaresOfWeighted);
        return (sum, weightedSquares, squaresOfWeighted);
    }
}
