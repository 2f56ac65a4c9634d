using Rig.Models.Fields;

namespace Rig.Models.Images;

/// <summary>What a field sees of an image, both in Weber contrast.</summary>
public readonly record struct ImageFeatures(double Mean, double SpatialContrast);

/// <summary>A field's weights on the pixels of images of one size and place, worked out once. Safe on any thread.</summary>
public sealed class FieldWeights
{
    private readonly int imagePixels;
    private readonly PixelWindow centre;

    // Liu et al. take both features from the centre's window.
    private readonly PixelWindow? linearFilter;

    private FieldWeights(PixelGrid grid, PixelWindow centre, PixelWindow? linearFilter) =>
        (imagePixels, this.centre, this.linearFilter) = (grid.Width * grid.Height, centre, linearFilter);

    /// <summary>
    /// Liu et al. 2022: the mean and the SD of the weighted image within 3σ, both divided by the mean weight.
    /// Null if the field's centre is off the image, or the field is wider than the image or narrower than a pixel.
    /// </summary>
    public static FieldWeights? Liu(Gaussian2D field, PixelGrid grid) =>
        Suits(field, grid) ? new(grid, new PixelWindow(grid, field, 3, field.Weight), null) : null;

    /// <summary>
    /// Karamanlis and Gollisch 2021: the image through centre and surround within 4σ, and its weighted SD within 2σ.
    /// Null as for <see cref="Liu"/>.
    /// </summary>
    public static FieldWeights? Karamanlis(
        Gaussian2D field,
        PixelGrid grid,
        double surroundStrength = 0,
        double surroundScale = 1
    )
    {
        if (!Suits(field, grid))
            return null;
        var surround = field with
        {
            SigmaMajorUm = surroundScale * field.SigmaMajorUm,
            SigmaMinorUm = surroundScale * field.SigmaMinorUm,
        };
        var filter = new PixelWindow(grid, field, 4, point =>
            field.Weight(point) - (surroundStrength * surround.Weight(point))
        );
        return new(grid, new PixelWindow(grid, field, 2, field.Weight), filter);
    }

    /// <param name="contrast">An image in Weber contrast, top row first.</param>
    public ImageFeatures Features(ReadOnlySpan<float> contrast)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(contrast.Length, imagePixels);
        var (sum, weightedSquares, squaresOfWeighted) = centre.Sums(contrast);
        double total = centre.TotalMagnitude,
            mean = sum / total,
            pixels = centre.Pixels;
        return linearFilter is null
            ? new(mean, Root((squaresOfWeighted - (sum * sum / pixels)) / (pixels - 1)) * pixels / total)
            : new(
                linearFilter.Sums(contrast).Sum / linearFilter.TotalMagnitude,
                Root((weightedSquares / total) - (mean * mean))
            );

        static double Root(double variance) => Math.Sqrt(Math.Max(0, variance));
    }

    private static bool Suits(Gaussian2D field, PixelGrid grid)
    {
        var (column, row) = grid.Locate(field.Centre);
        return column >= -0.5
            && column <= grid.Width - 0.5
            && row >= -0.5
            && row <= grid.Height - 0.5
            && field.SigmaMinorUm >= 0.5 * grid.UmPerPixel
            && 2 * field.SigmaMajorUm <= Math.Max(grid.Width, grid.Height) * grid.UmPerPixel;
    }
}
