using System.Buffers;
using System.Numerics.Tensors;
using Rig.Models.Fields;

namespace Rig.Models.Images;

/// <summary>
/// Predicts how a cell's centre responds to an image patch, which is a piece of an image seen through a circular
/// aperture. It has a subunit model and an LN model (Turner 2017, 3.5.5).
/// </summary>
/// <remarks>
/// Subunits are circular Gaussians with 1/6 of the centre's σ, on a square grid two of their own σ apart, and are
/// weighted by the field. The subunit model rectifies each subunit before the sum, and the LN model rectifies only
/// the sum. Each subunit and the weights sum to 1, so a wide, uniform image of the preferred contrast c gives c.
/// A model never changes, and is safe on any thread.
/// </remarks>
public sealed class PatchModel
{
    private readonly PatchAperture aperture;
    private readonly SubunitGrid subunits;

    /// <summary>Works out the weights for one cell and one scale of image.</summary>
    /// <param name="field">The Gaussian of the cell's centre, on which the aperture is centred.</param>
    /// <param name="apertureDiameterUm">Beyond the aperture, the cell sees the background.</param>
    /// <param name="umPerPixel">The size of an image's pixels on the retina.</param>
    /// <param name="polarity">Whether bright or dark pixels excite the subunits.</param>
    public PatchModel(Gaussian2D field, double apertureDiameterUm, double umPerPixel, Polarity polarity)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(field.SigmaMajorUm);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(field.SigmaMinorUm);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(apertureDiameterUm);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(umPerPixel);
        aperture = new PatchAperture(field, apertureDiameterUm, umPerPixel);
        subunits = new SubunitGrid(aperture, field, umPerPixel, polarity);
    }

    /// <summary>How many pixels an image patch needs on each side of its middle one.</summary>
    public int RadiusPixels => aperture.MiddlePixel;

    /// <summary>Predicts the responses when one pixel of an image is put on the field's centre.</summary>
    /// <param name="contrast">The whole image, in Weber contrast, with its top row first.</param>
    /// <param name="width">The image's width, in pixels.</param>
    /// <param name="height">The image's height, in pixels.</param>
    /// <param name="column">That pixel's column, at least <see cref="RadiusPixels"/> from either side.</param>
    /// <param name="row">That pixel's row, at least <see cref="RadiusPixels"/> from the top and the bottom.</param>
    public PatchPrediction Predict(ReadOnlySpan<float> contrast, int width, int height, int column, int row)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(contrast.Length, width * height);
        ArgumentOutOfRangeException.ThrowIfLessThan(Math.Min(column, width - 1 - column), RadiusPixels, nameof(column));
        ArgumentOutOfRangeException.ThrowIfLessThan(Math.Min(row, height - 1 - row), RadiusPixels, nameof(row));

        var pixelCount = aperture.DiscWeights.Length;
        var subunitCount = subunits.Weights.Length;
        var buffer = ArrayPool<float>.Shared.Rent(pixelCount + aperture.RowStride + subunitCount);
        var pixels = buffer.AsSpan(0, pixelCount);
        var rowScratch = buffer.AsSpan(pixelCount, aperture.RowStride);
        var activations = buffer.AsSpan(pixelCount + aperture.RowStride, subunitCount);

        aperture.Cut(contrast, width, column, row, pixels);
        subunits.Activate(pixels, rowScratch, activations);

        double discContrast = TensorPrimitives.Dot(pixels, aperture.DiscWeights);
        double linearSum = TensorPrimitives.Dot(activations, subunits.Weights);
        TensorPrimitives.Max(activations, 0f, activations);
        double rectifiedSum = TensorPrimitives.Dot(activations, subunits.Weights);

        ArrayPool<float>.Shared.Return(buffer);
        return new PatchPrediction(Subunit: rectifiedSum, LinearNonlinear: Math.Max(0, linearSum), discContrast);
    }
}
