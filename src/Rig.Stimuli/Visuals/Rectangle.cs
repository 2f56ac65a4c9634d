namespace Rig.Stimuli.Visuals;

/// <summary>A uniform rectangle or bar, centred on its position.</summary>
/// <example>
/// <code>
/// var bar = new Rectangle(widthUm: 100, heightUm: 600, contrast: 1).Rotated(angleDeg: 45);
/// </code>
/// </example>
public sealed record Rectangle : Visual
{
    /// <summary>Makes a rectangle whose sides lie along x and y until it is rotated.</summary>
    /// <param name="widthUm">The size along x, in µm.</param>
    /// <param name="heightUm">The size along y, in µm.</param>
    /// <param name="contrast">The Weber contrast: −1 is black, and +1 is twice the background.</param>
    public Rectangle(Signal widthUm, Signal heightUm, Signal contrast)
        : base(contrast) => Outline = Outline.Rectangle(widthUm, heightUm);
}
