using Rig.Core;
using Rig.Core.Generators;

namespace Rig.Stimuli.Images;

/// <summary>
/// Crops, scales, blurs and measures images. No image is changed, and of a movie only the first frame is used.
/// </summary>
public static class ImageOperations
{
    /// <summary>A square from the middle of an image.</summary>
    /// <param name="image">The image. If it is too small, its largest square is enlarged by repeating pixels.</param>
    /// <param name="side">The side of the result, in pixels.</param>
    public static LinearImage CentralSquare(this LinearImage image, int side)
    {
        var sourceSide = Math.Min(side, Math.Min(image.Width, image.Height));
        var left = (image.Width - sourceSide) / 2;
        var top = (image.Height - sourceSide) / 2;
        var source = image.Frame();

        var pixels = new float[side * side];
        for (var i = 0; i < pixels.Length; i++)
        {
            var (row, column) = Math.DivRem(i, side);
            var sourceRow = top + (row * sourceSide / side);
            var sourceColumn = left + (column * sourceSide / side);
            pixels[i] = source[(sourceRow * image.Width) + sourceColumn];
        }

        return new LinearImage(image.Name, side, side, pixels);
    }

    /// <summary>An image whose values are Weber contrasts, to be shown with <see cref="ImageContrast.AsIs"/>.</summary>
    /// <param name="image">The image.</param>
    /// <param name="scaling">The rule that turns its values into contrast.</param>
    public static LinearImage InContrast(this LinearImage image, ImageContrast scaling) =>
        new(image.Name, image.Width, image.Height, scaling.Apply(image));

    /// <summary>An image convolved with a Gaussian.</summary>
    /// <param name="image">
    /// The image. It is taken to be 0 beyond its edges, so first use <see cref="InContrast"/> to make 0 the background.
    /// </param>
    /// <param name="sigmaPixels">The SD of the Gaussian, in image pixels. With 0, the image is returned as is.</param>
    public static LinearImage Blurred(this LinearImage image, double sigmaPixels)
    {
        if (sigmaPixels <= 0)
            return image;

        var pixels = new GaussianBlur(sigmaPixels).Apply(image.Frame(), image.Width, image.Height);
        return new LinearImage(image.Name, image.Width, image.Height, pixels);
    }

    /// <summary>Draws a pixel at random, such as the centre of a piece of the image to show.</summary>
    /// <param name="image">The image.</param>
    /// <param name="margin">The fewest pixels that must lie between the chosen one and each edge.</param>
    /// <param name="random">The source of the two draws.</param>
    /// <returns>The pixel, counted from 0 at the top left.</returns>
    /// <exception cref="InputException">No pixel is that far from every edge.</exception>
    public static (int Column, int Row) RandomPlace(this LinearImage image, int margin, SeededRandom random)
    {
        var bothMargins = 2 * margin;
        if (Math.Min(image.Width, image.Height) <= bothMargins)
            throw new InputException(image.Name, $"it is too small for a patch of {bothMargins + 1} pixels a side");

        var column = margin + random.Below(image.Width - bothMargins);
        var row = margin + random.Below(image.Height - bothMargins);
        return (column, row);
    }

    /// <summary>The mean of the pixels whose centres lie in a ring, or 0 if there are none.</summary>
    /// <param name="image">The image. Any part of the ring beyond its edges is left out.</param>
    /// <param name="column">The column of the pixel on which the ring is centred.</param>
    /// <param name="row">The row of that pixel, counted from the top.</param>
    /// <param name="innerPixels">The inner radius in image pixels; 0 for a disc.</param>
    /// <param name="outerPixels">The outer radius in image pixels.</param>
    public static double MeanOfRing(this LinearImage image, int column, int row, double innerPixels, double outerPixels)
    {
        var reachPixels = (int)outerPixels;
        var firstRow = Math.Max(0, row - reachPixels);
        var lastRow = Math.Min(image.Height - 1, row + reachPixels);
        var firstColumn = Math.Max(0, column - reachPixels);
        var lastColumn = Math.Min(image.Width - 1, column + reachPixels);

        var pixels = image.Frame();
        var sum = 0.0;
        var count = 0;
        for (var y = firstRow; y <= lastRow; y++)
        {
            for (var x = firstColumn; x <= lastColumn; x++)
            {
                var squaredDistance = ((x - column) * (x - column)) + ((y - row) * (y - row));
                if (squaredDistance >= innerPixels * innerPixels && squaredDistance <= outerPixels * outerPixels)
                {
                    sum += pixels[(y * image.Width) + x];
                    count++;
                }
            }
        }

        return sum / Math.Max(1, count);
    }
}
