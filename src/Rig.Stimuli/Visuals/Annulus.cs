namespace Rig.Stimuli.Visuals;

/// <summary>A uniform ring, as used to stimulate a surround. What lies below shows through its hole.</summary>
/// <example>
/// A bright centre in a dark surround:
/// <code>
/// var centre = new Spot(diameterUm: 200, contrast: 0.5);
/// var surround = new Annulus(innerUm: 300, outerUm: 800, contrast: -0.5);
/// await rig.Present(centre.For(500.Ms()).And(surround));
/// </code>
/// </example>
public sealed record Annulus : Visual
{
    /// <summary>Makes a ring between two diameters.</summary>
    /// <param name="innerUm">The diameter of the hole, in µm.</param>
    /// <param name="outerUm">The outer diameter, in µm.</param>
    /// <param name="contrast">The Weber contrast: −1 is black, and +1 is twice the background.</param>
    public Annulus(Signal innerUm, Signal outerUm, Signal contrast)
        : base(contrast) => Outline = Outline.Annulus(innerUm, outerUm);
}
