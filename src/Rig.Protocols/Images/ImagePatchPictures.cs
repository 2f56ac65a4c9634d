using Rig.Core.Generators;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Analyses;

/// <summary>Makes pictures that put one pixel of an image on a cell's centre. The caller adds the aperture.</summary>
internal static class ImagePatchPictures
{
    // A picture's position is measured from the image's edges, so a pixel's centre is half a pixel further on.
    private const double HalfPixel = 0.5;

    /// <summary>A picture centred on the pixel at this column and row.</summary>
    public static Picture CentredOn(LinearImage image, double umPerPixel, int column, int row) =>
        new(image, umPerPixel) { Column = column + HalfPixel, Row = row + HalfPixel };

    /// <summary>A picture centred on a random pixel, far enough from the image's edges to fill the aperture.</summary>
    public static Picture AtRandomPlace(LinearImage image, double umPerPixel, double apertureUm, SeededRandom random)
    {
        var marginPx = (int)(apertureUm / 2 / umPerPixel) + 1;
        var (column, row) = image.RandomPlace(marginPx, random);
        return CentredOn(image, umPerPixel, column, row);
    }
}
