using System.Numerics;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Visuals;
using Silk.NET.OpenGL;

namespace Rig.Display.Gl;

/// <summary>Draws frames with OpenGL 3.3, into the stage's window or into memory.</summary>
/// <remarks>
/// <para>
/// Layers are blended as Weber contrast in floating point, and gamma is the last step. The result must be within one
/// drive level of what <see cref="ReferenceRasteriser"/> gives.
/// </para>
/// <para>
/// An OpenGL context belongs to one thread at a time. The first thread to load or draw takes it, and keeps it until it
/// calls <see cref="LeaveThread"/>. Only that thread may draw the marker or read back a frame.
/// </para>
/// </remarks>
public sealed class GlRenderer : IRenderer
{
    private readonly GlSurface surface;
    private readonly Screen screen;
    private readonly FramePainter painter;

    /// <summary>Sets up drawing on a surface, which is disposed of with the renderer.</summary>
    internal GlRenderer(GlSurface surface, Screen screen, GammaTable gamma)
    {
        this.surface = surface;
        this.screen = screen;
        lock (surface.DrawingLock)
        {
            surface.MakeCurrent();
            Name = $"OpenGL ({surface.Gl.GetStringS(StringName.Renderer)})";
            painter = new FramePainter(surface, screen, gamma);
            surface.Release();
        }
    }

    /// <inheritdoc/>
    public string Name { get; }

    /// <summary>Creates a renderer that draws into memory and needs no display. Any one thread may use it.</summary>
    /// <param name="screen">The geometry of the display that it stands in for.</param>
    /// <param name="gamma">That display's calibration.</param>
    /// <exception cref="DeviceException">This computer has no OpenGL 3.3.</exception>
    public static GlRenderer Offscreen(Screen screen, GammaTable gamma) => new(GlSurface.Offscreen(), screen, gamma);

    /// <inheritdoc/>
    public void Load(PreparedScene scene)
    {
        lock (surface.DrawingLock)
        {
            surface.MakeCurrent();
            painter.Load(scene);
        }
    }

    /// <inheritdoc/>
    public void Draw(PreparedScene scene)
    {
        lock (surface.DrawingLock)
        {
            surface.MakeCurrent();
            painter.Draw(scene);
        }
    }

    /// <inheritdoc/>
    public void DrawMarker(float light)
    {
        lock (surface.DrawingLock)
            painter.DrawMarker(light);
    }

    /// <inheritdoc/>
    public void ReadDrive(PixelRect pixels, Span<uint> drive)
    {
        lock (surface.DrawingLock)
            painter.ReadDrive(pixels, drive);
    }

    /// <inheritdoc/>
    public void ReadContrast(PreparedScene scene, Span<Vector3> contrast)
    {
        lock (surface.DrawingLock)
        {
            surface.MakeCurrent();
            painter.ReadContrast(scene, contrast);
        }
    }

    /// <inheritdoc/>
    public void LeaveThread() => surface.Release();

    /// <summary>Destroys the OpenGL context, and with it everything that was on the graphics card.</summary>
    public void Dispose() => surface.Dispose();

    /// <summary>
    /// Draws once with every shader, without showing the result. Drivers put off much of their compiling until a shader
    /// is first used, which would otherwise make a stimulus frame late.
    /// </summary>
    internal void WarmUp()
    {
        const int CheckPx = 4;

        surface.MakeCurrent();
        painter.WarmUpLayerShaders();

        // Checks use the shader that enlarges, and two layers use the one that resolves.
        DrawFirstFrame([new Checks(CheckPx * screen.UmPerPx, updateHz: 1)]);
        DrawFirstFrame([new Field(contrast: 0), new Field(contrast: 0)]);
        surface.Gl.Finish();
    }

    private void DrawFirstFrame(Visual[] visuals)
    {
        var stimulus = new Stimulus(1.Seconds(), visuals);
        var compiled = stimulus.Compile(screen, centre: default, background: 0.5, new SeededRandom(seed: 0), "warm-up");
        var scene = new PreparedScene(compiled.Scene, screen, hash => compiled.Images[hash]);
        scene.Seek(frame: 0, live: default);
        Draw(scene);
    }
}
