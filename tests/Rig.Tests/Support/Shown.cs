using Rig.Core;
using Rig.Experiments;
using Rig.Experiments.Running;
using Rig.Hosting;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Tests.Support;

/// <summary>The pixels that a protocol would show, by frame and place on the retina.</summary>
internal sealed class Shown
{
    private readonly FrameReel reel;
    private readonly ReferenceRasteriser rasteriser;
    private (long Frame, PreparedScene? Scene) at = (-1, null);

    public Shown(Screen screen, string what, params string[] settings)
    {
        Protocol = Procedure.Load(what, settings).Protocol;
        (Screen, reel, rasteriser) = (
            screen,
            FrameReel.Of(Protocol, screen, seed: 1),
            new ReferenceRasteriser(screen, Frames.Gamma)
        );
    }

    /// <summary>On the shipped array rigs' display: 800 × 600 pixels of 7.5 µm at 60 Hz.</summary>
    public Shown(string what, params string[] settings)
        : this(ArrayScreen, what, settings) { }

    public static Screen ArrayScreen { get; } =
        new(Frames.Display with { WidthPx = 800, HeightPx = 600, UmPerPx = 7.5 }, 60);

    public Protocol Protocol { get; }

    public Screen Screen { get; }

    public long FrameCount => reel.Frames;

    /// <summary>The contrast of the pixel that holds this point.</summary>
    public double this[long frame, double xUm = 1, double yUm = 1]
    {
        get
        {
            var (column, row) = Screen.ToPixels(new PointUm(xUm, yUm));
            return ReferenceRasteriser.ContrastAt(Seek(frame), (int)Math.Floor(column), (int)Math.Floor(row)).Y;
        }
    }

    public Scene SceneAt(long frame) => Seek(frame).Scene;

    /// <summary>Every pixel within a square about the origin, with the place of its centre.</summary>
    public List<(double X, double Y, double Contrast)> Square(long frame, double sideUm)
    {
        var half = (int)Math.Round(sideUm / 2 / Screen.UmPerPx);
        var places = Enumerable.Range(-half, 2 * half).Select(i => (i + 0.5) * Screen.UmPerPx).ToList();
        return [.. from y in places from x in places select (x, y, this[frame, x, y])];
    }

    /// <summary>The contrast at one point on every frame from 0.</summary>
    public List<double> Course(int frames, double xUm = 1, double yUm = 1)
    {
        var (column, row) = Screen.ToPixels(new PointUm(xUm, yUm));
        return
        [
            .. reel.Seek(Enumerable.Range(0, frames).Select(frame => (long)frame), rasteriser)
                .Select(shown => (double)ReferenceRasteriser.ContrastAt(shown.Scene, (int)column, (int)row).Y),
        ];
    }

    private PreparedScene Seek(long frame) =>
        (at = at.Frame == frame ? at : reel.Seek([frame], rasteriser).Single()).Scene!;
}
