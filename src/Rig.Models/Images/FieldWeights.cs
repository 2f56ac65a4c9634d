using Rig.Core;
using Rig.Models.Fields;

namespace Rig.Models.Images;

/// <summary>A receptive field's weight on each pixel, for taking the <see cref="ImageFeatures"/> of images.</summary>
/// <remarks>
/// The weights are worked out once, for all images of one size and place. The two papers define the features
/// differently, so each has its own way to make them. The result never changes, and is safe on any thread.
/// </remarks>
public sealed class FieldWeights
{
    // The contours of the field that each paper's sums reach to.
    private const double LiuSigmas = 3;
    private const double KaramanlisMeanSigmas = 4;
    private const double KaramanlisContrastSigmas = 2;

    private readonly int imagePixels;
    private readonly PixelWindow centre;

    // Null for Liu et al., who take both features from the centre.
    private readonly PixelWindow? centreAndSurround;

    private FieldWeights(PixelGrid grid, PixelWindow centre, PixelWindow? centreAndSurround)
    {
        imagePixels = grid.Width * grid.Height;
        this.centre = centre;
        this.centreAndSurround = centreAndSurround;
    }

    /// <summary>
    /// Weights for the features of Liu et al. 2022: the mean and the SD of weight × contrast within 3σ, both divided
    /// by the mean weight.
    /// </summary>
    /// <param name="field">The Gaussian of the field's centre.</param>
    /// <param name="grid">Where the images lie on the retina.</param>
    /// <returns>
    /// Null if the field's centre is off the image, or its 1σ contour is longer than the image or narrower than a
    /// pixel.
    /// </returns>
    public static FieldWeights? Liu(Gaussian2D field, PixelGrid grid)
    {
        if (!FitsImage(field, grid))
            return null;

        var centre = new PixelWindow(grid, field, LiuSigmas, field.Weight);
        return new FieldWeights(grid, centre, centreAndSurround: null);
    }

    /// <summary>
    /// Weights for the features of Karamanlis and Gollisch 2021: the mean through a difference of Gaussians within
    /// 4σ, and the SD of the contrast, weighted by the centre, within 2σ.
    /// </summary>
    /// <param name="field">The Gaussian of the field's centre.</param>
    /// <param name="grid">Where the images lie on the retina.</param>
    /// <param name="surroundStrength">The peak of the surround's Gaussian over that of the centre's.</param>
    /// <param name="surroundScale">The surround's σ over the centre's.</param>
    /// <returns>Null in the same cases as <see cref="Liu"/>.</returns>
    public static FieldWeights? Karamanlis(
        Gaussian2D field,
        PixelGrid grid,
        double surroundStrength = 0,
        double surroundScale = 1
    )
    {
        if (!FitsImage(field, grid))
            return null;

        var surround = field with
        {
            SigmaMajorUm = surroundScale * field.SigmaMajorUm,
            SigmaMinorUm = surroundScale * field.SigmaMinorUm,
        };
        double Difference(PointUm point) => field.Weight(point) - (surroundStrength * surround.Weight(point));

        var centre = new PixelWindow(grid, field, KaramanlisContrastSigmas, field.Weight);
        var centreAndSurround = new PixelWindow(grid, field, KaramanlisMeanSigmas, Difference);
        return new FieldWeights(grid, centre, centreAndSurround);
    }

    /// <summary>The mean and the spatial contrast that the field sees in one image.</summary>
    /// <param name="contrast">An image of the grid's size, in Weber contrast, with its top row first.</param>
    public ImageFeatures Features(ReadOnlySpan<float> contrast)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(contrast.Length, imagePixels);
        var (sum, weightedSquares, squaresOfWeighted) = centre.Sums(contrast);
        var totalWeight = centre.TotalAbsoluteWeight;
        var centreMean = sum / totalWeight;

        if (centreAndSurround is null)
        {
            double pixels = centre.Pixels;
            var varianceOfWeighted = (squaresOfWeighted - (sum * sum / pixels)) / (pixels - 1);
            return new ImageFeatures(centreMean, StandardDeviation(varianceOfWeighted) * pixels / totalWeight);
        }

        var mean = centreAndSurround.Sums(contrast).Sum / centreAndSurround.TotalAbsoluteWeight;
        var weightedVariance = (weightedSquares / totalWeight) - (centreMean * centreMean);
        return new ImageFeatures(mean, StandardDeviation(weightedVariance));
    }

    /// <summary>The root of a variance that rounding may have left a little below 0.</summary>
    private static double StandardDeviation(double variance) => Math.Sqrt(Math.Max(0, variance));

    private static bool FitsImage(Gaussian2D field, PixelGrid grid)
    {
        const double HalfPixel = 0.5;
        var (column, row) = grid.Locate(field.Centre);
        var isWithinColumns = column >= -HalfPixel && column <= grid.Width - HalfPixel;
        var isWithinRows = row >= -HalfPixel && row <= grid.Height - HalfPixel;

        var longerSideUm = Math.Max(grid.Width, grid.Height) * grid.UmPerPixel;
        var isWideEnough = field.SigmaMinorUm >= HalfPixel * grid.UmPerPixel;
        var isShortEnough = 2 * field.SigmaMajorUm <= longerSideUm;
        return isWithinColumns && isWithinRows && isWideEnough && isShortEnough;
    }
}
