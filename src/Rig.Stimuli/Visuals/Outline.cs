using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>The shape of a visual's <see cref="Aperture"/>, with sizes that are still signals.</summary>
/// <param name="Shape">The kind of shape.</param>
/// <param name="WidthUm">The full size along the visual's x axis.</param>
/// <param name="HeightUm">The full size along the visual's y axis.</param>
/// <param name="HoleUm">The diameter of a circle that is left out of the middle.</param>
internal readonly record struct Outline(ApertureShape Shape, Signal WidthUm, Signal HeightUm, Signal HoleUm)
{
    /// <summary>No outline, so that the visual may fill the display.</summary>
    public static Outline None => new(ApertureShape.Everywhere, WidthUm: 0, HeightUm: 0, HoleUm: 0);

    /// <summary>A disc with a sharp edge.</summary>
    public static Outline Circle(Signal diameterUm) => Ellipse(diameterUm, diameterUm);

    /// <summary>An ellipse with axes of these full lengths.</summary>
    public static Outline Ellipse(Signal widthUm, Signal heightUm) =>
        new(ApertureShape.Ellipse, widthUm, heightUm, HoleUm: 0);

    /// <summary>A ring between two diameters.</summary>
    public static Outline Annulus(Signal innerUm, Signal outerUm) =>
        new(ApertureShape.Ellipse, outerUm, outerUm, HoleUm: innerUm);

    /// <summary>A rectangle with sides of these lengths.</summary>
    public static Outline Rectangle(Signal widthUm, Signal heightUm) =>
        new(ApertureShape.Rectangle, widthUm, heightUm, HoleUm: 0);

    /// <summary>A circular Gaussian whose 2σ contour has this diameter.</summary>
    public static Outline Gaussian(Signal diameterUm) => new(ApertureShape.Gaussian, diameterUm, diameterUm, HoleUm: 0);

    /// <summary>Samples the sizes for a layer that lasts this many frames.</summary>
    public Aperture ToAperture(SceneBuilder builder, int frames, bool inverted) =>
        new(
            Shape,
            WidthUm.Sample(builder, frames),
            HeightUm.Sample(builder, frames),
            HoleUm.Sample(builder, frames),
            inverted
        );
}
