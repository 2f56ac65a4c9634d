using System.Numerics;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Core.Rigs;
using Rig.Display.Gl;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Visuals;

namespace Rig.Tests.Support;

internal static class Frames
{
    /// <summary>80 × 60 pixels of 10 µm at 60 Hz.</summary>
    public static DisplayDescription Display { get; } =
        new()
        {
            WidthPx = 80,
            HeightPx = 60,
            UmPerPx = 10,
            RefreshHz = 60,
        };

    public static Screen Screen { get; } = new(Display, 60);

    public static GammaTable Gamma { get; } =
        GammaTable.Read(TestData.InRepository("calibration/virtual-display.json"));

    public static CompiledStimulus Compile(Stimulus stimulus, Screen? screen = null) =>
        stimulus.Compile(screen ?? Screen, default, 0.5, new SeededRandom(1), "test");

    public static PreparedScene Prepare(Stimulus stimulus, Screen? screen = null)
    {
        var compiled = Compile(stimulus, screen);
        return new PreparedScene(compiled.Scene, screen ?? Screen, hash => compiled.Images[hash]);
    }

    /// <summary>The green channel's contrast by [row, column], from the reference rasteriser.</summary>
    public static float[,] Contrast(Visual visual, int frame = 0, Screen? screen = null)
    {
        screen ??= Screen;
        var scene = Prepare(visual.For(1.Seconds()), screen);
        scene.Seek(frame, default);
        var (all, green) = (new Vector3[screen.All.Area], new float[screen.All.Height, screen.All.Width]);
        new ReferenceRasteriser(screen, Gamma).ReadContrast(scene, all);
        for (var i = 0; i < all.Length; i++)
            green[i / screen.All.Width, i % screen.All.Width] = all[i].Y;
        return green;
    }

    public static GlRenderer OpenGl(Screen screen, GammaTable? gamma = null)
    {
        try
        {
            return GlRenderer.Offscreen(screen, gamma ?? Gamma);
        }
        catch (DeviceException error) when (!error.Message.Contains("shaders"))
        {
            Assert.Skip($"This test needs OpenGL 3.3. {error.Message}");
            throw;
        }
    }

    /// <summary>The largest difference in drive level between two renderers on the scene's current frame.</summary>
    public static int Disagreement(IRenderer a, IRenderer b, PreparedScene scene, Screen screen)
    {
        byte[] Drive(IRenderer renderer)
        {
            var pixels = new uint[screen.All.Area];
            renderer.Draw(scene);
            renderer.DrawMarker(0.3f);
            renderer.ReadDrive(screen.All, pixels);
            return System.Runtime.InteropServices.MemoryMarshal.AsBytes(pixels.AsSpan()).ToArray();
        }
        return Drive(a).ZipExactly(Drive(b), (x, y) => Math.Abs(x - y)).Max();
    }
}
