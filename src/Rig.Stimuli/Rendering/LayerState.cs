using System.Numerics;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Rendering;

/// <summary>
/// One layer on one frame, with its tracks evaluated and its lengths in canvas pixels. Related numbers are grouped in
/// threes, as a shader takes them.
/// </summary>
/// <param name="Layer">The layer's index in its scene.</param>
/// <param name="Kind">The pattern that it draws.</param>
/// <param name="Bounds">A rectangle of the canvas outside which it draws nothing.</param>
/// <param name="ToX">Gives a pixel centre's x in the layer's axes, as ToX · (column + ½, row + ½, 1).</param>
/// <param name="ToY">Gives a pixel centre's y in the layer's axes, in the same way.</param>
/// <param name="Shape">The outer edge of the aperture.</param>
/// <param name="HalfSize">Half the aperture's width, half its height, and the radius of its hole.</param>
/// <param name="Inverted">Whether it draws outside the aperture instead of inside.</param>
/// <param name="Contrast">The Weber contrast of red, green and blue where the pattern's value is 1.</param>
/// <param name="Opacity">From 0, which is invisible, to 1, which hides what lies below.</param>
/// <param name="Adds">Whether it adds its contrast to what lies below instead of covering it.</param>
/// <param name="Values">The pattern's parameters, as listed for each <see cref="PatternKind"/>.</param>
/// <param name="Scaling">An image's gain, offset and ceiling.</param>
/// <param name="Content">The index of the noise update or of the movie frame.</param>
public readonly record struct LayerState(
    int Layer,
    PatternKind Kind,
    PixelRect Bounds,
    Vector3 ToX,
    Vector3 ToY,
    ApertureShape Shape,
    Vector3 HalfSize,
    bool Inverted,
    Vector3 Contrast,
    float Opacity,
    bool Adds,
    Vector3 Values,
    Vector3 Scaling,
    int Content
)
{
    /// <summary>Whether the layer has no aperture, and so covers every pixel.</summary>
    public bool IsEverywhere => Shape == ApertureShape.Everywhere && !Inverted && HalfSize.Z == 0;
}
