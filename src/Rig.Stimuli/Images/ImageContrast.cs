using System.Numerics.Tensors;
using Rig.Core;

namespace Rig.Stimuli.Images;

/// <summary>
/// A rule that turns an image's values into Weber contrast: value × gain + offset, limited to the range from −1 to a
/// ceiling.
/// </summary>
/// <param name="Gain">The contrast that each unit of the image's values adds.</param>
/// <param name="Offset">The contrast of a value of 0.</param>
/// <param name="Ceiling">The highest contrast, to which brighter pixels are clipped.</param>
public readonly record struct ImageContrast(double Gain, double Offset, double Ceiling)
{
    private const float Black = -1;
    private const double NoCeiling = float.MaxValue;

    /// <summary>The rule for an image whose values are Weber contrasts already.</summary>
    public static ImageContrast AsIs { get; } = new(Gain: 1, Offset: 0, NoCeiling);

    /// <summary>Shows an image's mean as the background and 0 as black, which keeps its natural contrast.</summary>
    /// <param name="image">An image whose values are proportional to light.</param>
    /// <exception cref="InputException">The image's mean is not above 0, or it has values far below 0.</exception>
    public static ImageContrast AboutMean(LinearImage image)
    {
        var mean = image.Statistics.Mean;
        if (mean is not > 0)
            throw new InputException(image.Name, "its mean is not above 0, so it has no Weber contrast");
        if (image.Statistics.Min < -mean)
        {
            throw new InputException(
                image.Name,
                "it has values far below 0, and light cannot be negative; if they are Weber contrasts, add 1 to each"
            );
        }
        return new ImageContrast(Gain: 1 / mean, Offset: Black, NoCeiling);
    }

    /// <summary>Gives an image a mean contrast of 0 and a chosen SD, and then clips it at ±100%.</summary>
    /// <param name="image">The image. A uniform one becomes the background.</param>
    /// <param name="sd">The SD of the Weber contrast, before clipping.</param>
    public static ImageContrast WithSd(LinearImage image, double sd)
    {
        var statistics = image.Statistics;
        var gain = statistics.Sd > 0 ? sd / statistics.Sd : 0;
        return new ImageContrast(gain, Offset: -gain * statistics.Mean, Ceiling: 1);
    }

    /// <summary>
    /// The background, as a share of full light, at which <see cref="AboutMean"/> shows an image's brightest pixel as
    /// full light.
    /// </summary>
    /// <param name="image">An image whose values are proportional to light.</param>
    public static double BackgroundForFullRange(LinearImage image) => image.Statistics.Mean / image.Statistics.Max;

    /// <summary>The Weber contrast of each pixel, top row first.</summary>
    /// <param name="image">The image. Of a movie, only the first frame is used.</param>
    public float[] Apply(LinearImage image)
    {
        var contrast = new float[image.Width * image.Height];
        TensorPrimitives.Multiply(image.Frame(), (float)Gain, contrast);
        TensorPrimitives.Add(contrast, (float)Offset, contrast);
        TensorPrimitives.Clamp(contrast, Black, (float)Ceiling, contrast);
        return contrast;
    }
}
