namespace Rig.Stimuli.Visuals;

/// <summary>
/// A disc of background that hides the visuals below it. With <see cref="Visual.Outside"/>, it hides everything but
/// the disc.
/// </summary>
/// <example>
/// A grating that spares the receptive field's centre:
/// <code>
/// var grating = new Grating(periodUm: 240).Drifting(hz: 2);
/// await rig.Present(grating.For(4.Seconds()).And(new Mask(diameterUm: 300)));
/// </code>
/// </example>
public sealed record Mask : Visual
{
    /// <summary>Makes a mask. Add it to the stimulus after the visuals that it should hide.</summary>
    /// <param name="diameterUm">The diameter of the disc, in µm.</param>
    public Mask(Signal diameterUm)
        : base(contrast: 0) => Outline = Outline.Circle(diameterUm);
}
