namespace Rig.Stimuli.Visuals;

/// <summary>A uniform disc with a sharp edge.</summary>
/// <example>
/// A bright flash on the rig's current centre:
/// <code>
/// await rig.Present(new Spot(diameterUm: 300, contrast: 1).For(500.Ms()), tail: 500.Ms());
/// </code>
/// </example>
public sealed record Spot : Visual
{
    /// <summary>Makes a spot.</summary>
    /// <param name="diameterUm">The diameter in µm. It need not be a whole number of pixels.</param>
    /// <param name="contrast">The Weber contrast: −1 is black, and +1 is twice the background.</param>
    public Spot(Signal diameterUm, Signal contrast)
        : base(contrast) => Outline = Outline.Circle(diameterUm);
}
