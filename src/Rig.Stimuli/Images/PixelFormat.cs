using Rig.Core;

namespace Rig.Stimuli.Images;

/// <summary>Turns a file's samples into grey, linear light.</summary>
/// <param name="Channels">Grey, grey and alpha, RGB, or RGB and alpha.</param>
/// <param name="White">The sample that stands for full light, and for opaque.</param>
internal readonly record struct PixelFormat(string Path, int Channels, float White, bool Srgb)
{
    private static readonly float[] SrgbLevels = [.. Enumerable.Range(0, 256).Select(level => FromSrgb(level / 255f))];

    /// <summary>Light from 0 to 1.</summary>
    public float Light(ReadOnlySpan<float> pixel)
    {
        if (Channels % 2 == 0 && pixel[Channels - 1] != White)
            throw new InputException(
                Path,
                "some pixels are transparent, so they stand for no definite light; flatten the image on to a background"
            );
        return Channels < 3
            ? Linear(pixel[0])
            : (0.30f * Linear(pixel[0])) + (0.59f * Linear(pixel[1])) + (0.11f * Linear(pixel[2]));
    }

    private static float FromSrgb(float value) =>
        value <= 0.04045f ? value / 12.92f : MathF.Pow((value + 0.055f) / 1.055f, 2.4f);

    private float Linear(float sample) =>
        !Srgb ? sample / White
        : White == byte.MaxValue ? SrgbLevels[(int)sample]
        : FromSrgb(sample / White);
}
