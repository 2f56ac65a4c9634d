namespace Rig.Stimuli.Visuals;

/// <summary>A uniform ellipse, such as one that matches a receptive field's centre.</summary>
/// <example>
/// <code>
/// var ellipse = new Ellipse(widthUm: 240, heightUm: 160, contrast: -0.5).Rotated(angleDeg: 30);
/// </code>
/// </example>
public sealed record Ellipse : Visual
{
    /// <summary>Makes an ellipse whose axes lie along x and y until it is rotated.</summary>
    /// <param name="widthUm">The full length of the axis along x, in µm.</param>
    /// <param name="heightUm">The full length of the axis along y, in µm.</param>
    /// <param name="contrast">The Weber contrast: −1 is black, and +1 is twice the background.</param>
    public Ellipse(Signal widthUm, Signal heightUm, Signal contrast)
        : base(contrast) => Outline = Outline.Ellipse(widthUm, heightUm);
}
