using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Prepares whole images for flashing.</summary>
/// <remarks>
/// An image is turned into Weber contrast before it is shown, not while it is drawn. So the recording stores the very
/// contrasts that were shown, and <see cref="Analyses.ImageFeatureReader"/> can use them as they are.
/// </remarks>
internal static class WholeImages
{
    /// <summary>Cuts out an image's central square, with a mean contrast of 0 and this SD before clipping.</summary>
    public static LinearImage SquareInContrast(LinearImage image, int sidePx, double contrastSd)
    {
        var square = image.CentralSquare(sidePx);
        return square.InContrast(ImageContrast.WithSd(square, contrastSd));
    }

    /// <summary>The visual that shows an image whose pixel values are Weber contrasts already.</summary>
    public static Picture PictureOf(LinearImage imageInContrast, double umPerPixel) =>
        new(imageInContrast, umPerPixel) { Scaling = ImageContrast.AsIs };
}
