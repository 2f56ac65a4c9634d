using System.Runtime.CompilerServices;
using Rig.Core;

namespace Rig.Stimuli.Images;

/// <summary>Turns the samples of a file's pixels into grey, linear light.</summary>
/// <param name="Path">The file, for errors to name.</param>
/// <param name="Channels">The samples in a pixel: 1 for grey, 2 for grey and alpha, 3 for RGB or 4 for RGBA.</param>
/// <param name="White">The sample that stands for full light, and in the alpha channel for opaque.</param>
/// <param name="IsSrgb">Whether the samples are gamma-encoded as sRGB.</param>
internal readonly record struct PixelFormat(string Path, int Channels, float White, bool IsSrgb)
{
    private const float RedWeight = 0.30f;
    private const float GreenWeight = 0.59f;
    private const float BlueWeight = 0.11f;

    // The sRGB standard's curve is straight up to a threshold, and an offset power law above it.
    private const float SrgbThreshold = 0.04045f;
    private const float SrgbSlope = 12.92f;
    private const float SrgbOffset = 0.055f;
    private const float SrgbScale = 1.055f;
    private const float SrgbExponent = 2.4f;

    private static readonly float[] LightOfSrgbBytes =
    [
        .. Enumerable.Range(0, byte.MaxValue + 1).Select(level => FromSrgb((float)level / byte.MaxValue)),
    ];

    /// <summary>The light of one pixel, where 1 is white.</summary>
    /// <param name="samples">Starts with the pixel's samples. Any after those are ignored.</param>
    public float Light(ReadOnlySpan<float> samples)
    {
        var hasAlpha = int.IsEvenInteger(Channels);
        if (hasAlpha && samples[Channels - 1] != White)
        {
            throw new InputException(
                Path,
                "some pixels are transparent, so they stand for no definite light; flatten the image on to a background"
            );
        }

        if (Channels < ColourChannels.Count)
            return ToLinear(samples[0]);

        var red = ToLinear(samples[ColourChannels.Red]);
        var green = ToLinear(samples[ColourChannels.Green]);
        var blue = ToLinear(samples[ColourChannels.Blue]);
        return (RedWeight * red) + (GreenWeight * green) + (BlueWeight * blue);
    }

    private static float FromSrgb(float value) =>
        value <= SrgbThreshold ? value / SrgbSlope : MathF.Pow((value + SrgbOffset) / SrgbScale, SrgbExponent);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float ToLinear(float sample)
    {
        if (!IsSrgb)
            return sample / White;
        return White == byte.MaxValue ? LightOfSrgbBytes[(int)sample] : FromSrgb(sample / White);
    }
}
