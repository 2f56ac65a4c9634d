using Rig.Stimuli.Images;

namespace Rig.Experiments.Analyses;

/// <summary>An image together with the Weber contrasts at which its pixels are shown.</summary>
/// <param name="Image">The image in linear light.</param>
/// <param name="Scaling">How its values become contrasts.</param>
/// <param name="Contrasts">The contrast of every pixel, row by row with the top row first.</param>
internal sealed record ScaledImage(LinearImage Image, ImageContrast Scaling, float[] Contrasts)
{
    /// <summary>Scales an image to a mean contrast of 0 and this SD, and then clips it at ±100%.</summary>
    public static ScaledImage WithSd(LinearImage image, double contrastSd)
    {
        var scaling = ImageContrast.WithSd(image, contrastSd);
        return new ScaledImage(image, scaling, scaling.Apply(image));
    }

    /// <summary>The Weber contrast of one pixel. Rows are counted from the top.</summary>
    public float ContrastAt(int column, int row) => Contrasts[(row * Image.Width) + column];
}
