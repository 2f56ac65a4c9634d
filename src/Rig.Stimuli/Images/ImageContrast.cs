using System.Numerics.Tensors;
using Rig.Core;

namespace Rig.Stimuli.Images;

/// <summary>Turns an image's values into Weber contrast: value × gain + offset, limited to −1 … ceiling.</summary>
public readonly record struct ImageContrast(double Gain, double Offset, double Ceiling)
{
    /// <summary>The values are contrasts already.</summary>
    public static ImageContrast AsIs { get; } = new(1, 0, float.MaxValue);

    /// <summary>Contrast against the image's own mean, which so lands on the background.</summary>
    public static ImageContrast AboutMean(LinearImage image) =>
        image.Statistics.Mean > 0
            ? new(1 / image.Statistics.Mean, -1, float.MaxValue)
            : throw new InputException(image.Name, "its mean is not above 0, so it has no Weber contrast");

    /// <summary>Mean 0 and this SD, clipped at ±100%.</summary>
    public static ImageContrast WithSd(LinearImage image, double sd)
    {
        var gain = image.Statistics.Sd > 0 ? sd / image.Statistics.Sd : 0;
        return new(gain, -gain * image.Statistics.Mean, 1);
    }

    /// <summary>The background at which, with <see cref="AboutMean"/>, the brightest pixel is full light.</summary>
    public static double BackgroundForFullRange(LinearImage image) => image.Statistics.Mean / image.Statistics.Max;

    public float[] Apply(LinearImage image)
    {
        var contrast = new float[image.Width * image.Height];
        TensorPrimitives.Multiply(image.Frame(), (float)Gain, contrast);
        TensorPrimitives.Add(contrast, (float)Offset, contrast);
        TensorPrimitives.Clamp(contrast, -1f, (float)Ceiling, contrast);
        return contrast;
    }
}
