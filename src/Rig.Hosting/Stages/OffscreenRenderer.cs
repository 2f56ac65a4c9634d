using Rig.Core;
using Rig.Display.Gl;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;

namespace Rig.Hosting;

/// <summary>Opens a renderer that draws into memory, with no window.</summary>
public static class OffscreenRenderer
{
    /// <summary>Opens the renderer that was asked for.</summary>
    /// <param name="kind">Null for OpenGL if there is any, and otherwise the reference rasteriser.</param>
    /// <param name="screen">The display to draw for.</param>
    /// <param name="gamma">Turns light into drive levels.</param>
    /// <param name="tell">Told if the reference rasteriser has to stand in for OpenGL.</param>
    /// <exception cref="DeviceException">OpenGL was asked for, and there is none.</exception>
    public static IRenderer Open(RendererKind? kind, Screen screen, GammaTable gamma, Action<string> tell)
    {
        if (kind == RendererKind.Reference)
            return new ReferenceRasteriser(screen, gamma);
        try
        {
            return GlRenderer.Offscreen(screen, gamma);
        }
        catch (DeviceException error) when (kind is null)
        {
            tell($"There is no OpenGL here, so the reference rasteriser draws the frames. {error.Message}");
            return new ReferenceRasteriser(screen, gamma);
        }
    }
}
