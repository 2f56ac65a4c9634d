namespace Rig.Stimuli.Visuals;

/// <summary>The whole display at one contrast, for full-field steps and flicker.</summary>
/// <example>
/// Flicker of 5% at 4 Hz:
/// <code>
/// await rig.Present(new Field(Signal.Sine(hz: 4, amplitude: 0.05)).For(5.Seconds()));
/// </code>
/// </example>
public sealed record Field : Visual
{
    /// <summary>Makes a uniform field.</summary>
    /// <param name="contrast">The Weber contrast: −1 is black, and +1 is twice the background.</param>
    public Field(Signal contrast)
        : base(contrast) { }
}
