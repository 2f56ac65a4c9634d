namespace Rig.Stimuli.Staging;

/// <summary>What a recording needs to know about the stage that showed its frames.</summary>
/// <param name="Renderer">The <see cref="Rendering.IRenderer.Name"/> of what drew the frames.</param>
/// <param name="RefreshHz">The display's refresh rate. That of a real display is measured.</param>
/// <param name="Vsync">False if a timer paced the frames instead of the display, so that they may tear.</param>
public sealed record StageInfo(string Renderer, double RefreshHz, bool Vsync);
