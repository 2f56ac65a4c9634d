using System.Numerics.Tensors;
using Rig.Core;
using Rig.Core.Generators;

namespace Rig.Stimuli.Images;

/// <summary>New images from old ones.</summary>
public static class ImageOperations
{
    /// <summary>The middle of the image; one that is too small is first enlarged by repeating pixels.</summary>
    public static LinearImage CentralSquare(this LinearImage image, int side)
    {
        var taken = Math.Min(side, Math.Min(image.Width, image.Height));
        var (left, top, pixels) = ((image.Width - taken) / 2, (image.Height - taken) / 2, new float[side * side]);
        var source = image.Frame();
        for (var i = 0; i < pixels.Length; i++)
            pixels[i] = source[((top + (i / side * taken / side)) * image.Width) + left + (i % side * taken / side)];
        return new LinearImage(image.Name, side, side, pixels);
    }

    /// <summary>The image as Weber contrast, to be shown with <see cref="ImageContrast.AsIs"/>.</summary>
    public static LinearImage InContrast(this LinearImage image, ImageContrast scaling) =>
        new(image.Name, image.Width, image.Height, scaling.Apply(image));

    /// <summary>Convolves with a Gaussian. Beyond its edges the image is taken to be 0, which in contrast is the background.</summary>
    public static LinearImage Blurred(this LinearImage image, double sigmaPixels)
    {
        if (sigmaPixels <= 0)
            return image;
        var radius = (int)Math.Ceiling(4 * sigmaPixels);
        float[] kernel =
        [
            .. Enumerable
                .Range(-radius, (2 * radius) + 1)
                .Select(i => (float)Math.Exp(-i * (double)i / (2 * sigmaPixels * sigmaPixels))),
        ];
        TensorPrimitives.Divide(kernel, TensorPrimitives.Sum(kernel), kernel);
        var (width, height) = (image.Width, image.Height);
        float[] across = new float[width * height],
            result = new float[width * height];
        for (var shift = -radius; shift <= radius; shift++)
        {
            for (var row = 0; row < height && Math.Abs(shift) < width; row++)
            {
                var target = across.AsSpan((row * width) + Math.Max(0, -shift), width - Math.Abs(shift));
                TensorPrimitives.MultiplyAdd(
                    image.Frame().Slice((row * width) + Math.Max(0, shift), target.Length),
                    kernel[shift + radius],
                    target,
                    target
                );
            }
        }
        for (var shift = Math.Max(-radius, 1 - height); shift <= Math.Min(radius, height - 1); shift++)
        {
            var target = result.AsSpan(Math.Max(0, -shift) * width, (height - Math.Abs(shift)) * width);
            TensorPrimitives.MultiplyAdd(
                across.AsSpan(Math.Max(0, shift) * width, target.Length),
                kernel[shift + radius],
                target,
                target
            );
        }
        return new LinearImage(image.Name, width, height, result);
    }

    /// <summary>A pixel at least <paramref name="margin"/> pixels from every edge.</summary>
    public static (int Column, int Row) RandomPlace(this LinearImage image, int margin, SeededRandom random) =>
        Math.Min(image.Width, image.Height) > 2 * margin
            ? (margin + random.Below(image.Width - (2 * margin)), margin + random.Below(image.Height - (2 * margin)))
            : throw new InputException(image.Name, $"it is too small for a patch of {(2 * margin) + 1} pixels a side");

    /// <summary>The mean of the pixels whose centres lie between two distances from the centre of a pixel.</summary>
    public static double MeanOfRing(this LinearImage image, int column, int row, double innerPixels, double outerPixels)
    {
        var (sum, count, reach) = (0.0, 0, (int)outerPixels);
        var pixels = image.Frame();
        for (var y = Math.Max(0, row - reach); y <= Math.Min(image.Height - 1, row + reach); y++)
        {
            for (var x = Math.Max(0, column - reach); x <= Math.Min(image.Width - 1, column + reach); x++)
            {
                var squared = ((x - column) * (x - column)) + ((y - row) * (y - row));
                if (squared >= innerPixels * innerPixels && squared <= outerPixels * outerPixels)
                    (sum, count) = (sum + pixels[(y * image.Width) + x], count + 1);
            }
        }
        return sum / Math.Max(1, count);
    }
}
