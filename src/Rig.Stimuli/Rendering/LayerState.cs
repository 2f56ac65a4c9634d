using System.Numerics;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Rendering;

public enum PatternKind
{
    Uniform,
    Grating,
    Tiles,
    Noise,
    Image,
}

/// <summary>One layer on one frame, in pixels: all that a renderer needs.</summary>
/// <param name="Layer">Index in the scene.</param>
/// <param name="Bounds">The layer touches no pixel outside these.</param>
/// <param name="ToX">A pixel centre's x in the layer's axes is ToX · (column + ½, row + ½, 1).</param>
/// <param name="HalfSize">Half the aperture's width and height, then the radius of its hole.</param>
/// <param name="Contrast">For red, green and blue.</param>
/// <param name="Values">
/// Grating: period, phase in cycles, 1 if square. Tiles: size, A, B. Noise: cell size, columns, rows.
/// Image: image pixels a display pixel, then the column and row at the layer's origin.
/// </param>
/// <param name="Scaling">An image's gain, offset and ceiling.</param>
/// <param name="Content">The noise update or movie frame.</param>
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
    /// <summary>It has no aperture.</summary>
    public bool IsEverywhere => Shape == ApertureShape.Everywhere && !Inverted && HalfSize.Z == 0;
}
