using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Protocols;
using Rig.Models.Fields;
using Rig.Models.Images;

namespace Rig.Cli.Commands;

/// <summary>The images that a lab flashed, all of one size.</summary>
/// <param name="Contrasts">Each image's pixels as Weber contrast, row by row.</param>
/// <param name="Grid">Their size. A pixel counts as 1 µm, since no result of the fits depends on its true size.</param>
internal sealed record ImageStack(float[][] Contrasts, PixelGrid Grid)
{
    /// <summary>
    /// Reads a <c>.npy</c> file of [image, row, column]. If no value is negative, it is taken to hold linear light, and
    /// each image is turned into contrast about its own mean.
    /// </summary>
    /// <exception cref="InputException">It has another shape, or an image is black or not all numbers.</exception>
    public static ImageStack Read(string path)
    {
        var (values, shape) = Npy.Read<float>(path);
        if (shape.Length != 3 || shape.Contains(0))
        {
            var size = string.Join(", ", shape);
            throw new InputException(path, $"its shape is [{size}]; it should be [image, row, column]");
        }

        var grid = new PixelGrid(Width: shape[2], Height: shape[1], UmPerPixel: 1);
        var images = values.Chunk(grid.Width * grid.Height).ToArray();
        var holdsLight = Array.TrueForAll(values, value => value >= 0);
        foreach (var (index, image) in images.Index())
        {
            var mean = image.Average();
            if (!float.IsFinite(mean))
                throw new InputException(path, $"image {index} holds values that are not numbers");
            if (!holdsLight)
                continue;
            if (mean == 0)
                throw new InputException(path, $"image {index} is black, so it has no Weber contrast");

            for (var i = 0; i < image.Length; i++)
                image[i] = (image[i] / mean) - 1;
        }
        return new ImageStack(images, grid);
    }

    /// <summary>
    /// Each image's mean and spatial contrast within a receptive field. It is null if the field's centre is off the
    /// images, or the field is wider than they are or narrower than a pixel.
    /// </summary>
    public ImageFeatures[]? FeaturesIn(Gaussian2D field, ImageConvention convention)
    {
        var weights =
            convention == ImageConvention.Liu ? FieldWeights.Liu(field, Grid) : FieldWeights.Karamanlis(field, Grid);
        if (weights is null)
            return null;
        return Array.ConvertAll(Contrasts, image => weights.Features(image));
    }
}
