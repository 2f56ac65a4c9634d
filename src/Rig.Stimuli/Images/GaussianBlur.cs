using System.Numerics.Tensors;

namespace Rig.Stimuli.Images;

/// <summary>Convolves images with a Gaussian, taking them to be 0 beyond their edges.</summary>
/// <remarks>
/// A Gaussian is separable, so an image is blurred along its rows and then along its columns. Each pass adds up shifted
/// and weighted copies of its input, which lets it work on long runs of pixels with vector instructions.
/// </remarks>
internal sealed class GaussianBlur
{
    // Less than 0.01% of a Gaussian lies further out than this.
    private const double RadiusInSigmas = 4;

    private readonly int radius;
    private readonly float[] kernel;

    /// <summary>Makes a kernel with this SD, whose weights add up to 1.</summary>
    public GaussianBlur(double sigmaPixels)
    {
        radius = (int)Math.Ceiling(RadiusInSigmas * sigmaPixels);
        kernel = new float[(2 * radius) + 1];
        for (var shift = -radius; shift <= radius; shift++)
            kernel[shift + radius] = (float)Math.Exp(-shift * (double)shift / (2 * sigmaPixels * sigmaPixels));
        TensorPrimitives.Divide(kernel, TensorPrimitives.Sum(kernel), kernel);
    }

    /// <summary>A blurred copy of one frame.</summary>
    public float[] Apply(ReadOnlySpan<float> pixels, int width, int height)
    {
        var blurredAlongRows = new float[pixels.Length];
        for (var row = 0; row < height; row++)
        {
            var start = row * width;
            Convolve(pixels.Slice(start, width), blurredAlongRows.AsSpan(start, width), stride: 1);
        }

        var blurred = new float[pixels.Length];
        Convolve(blurredAlongRows, blurred, stride: width);
        return blurred;
    }

    /// <summary>Convolves along one axis.</summary>
    /// <param name="source">The values to blur.</param>
    /// <param name="target">Receives the result. It must be as long as the source, and all 0.</param>
    /// <param name="stride">How many values apart two neighbours along the axis are.</param>
    private void Convolve(ReadOnlySpan<float> source, Span<float> target, int stride)
    {
        var axisLength = source.Length / stride;
        var largestShift = Math.Min(radius, axisLength - 1);
        for (var shift = -largestShift; shift <= largestShift; shift++)
        {
            var overlap = (axisLength - Math.Abs(shift)) * stride;
            var shifted = source.Slice(Math.Max(0, shift) * stride, overlap);
            var sums = target.Slice(Math.Max(0, -shift) * stride, overlap);
            TensorPrimitives.MultiplyAdd(shifted, kernel[shift + radius], addend: sums, destination: sums);
        }
    }
}
