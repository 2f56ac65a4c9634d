using Rig.Core.Rigs;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Calibration;

/// <summary>Visuals for a sensor to look at, given in shares of full light and not in contrast.</summary>
internal static class TestLight
{
    private const double Black = -1;

    /// <summary>Fills the display with each light in turn.</summary>
    /// <param name="rig">Its background sets the contrast that gives each light.</param>
    /// <param name="lights">Shares of full light.</param>
    /// <param name="each">How long each is shown.</param>
    /// <param name="channel">0 red, 1 green or 2 blue, with the others dark; null for all three.</param>
    public static Visual Field(Experiment rig, IEnumerable<double> lights, TimeSpan each, int? channel)
    {
        var contrast = Signal.Steps(lights.Select(light => (light / rig.Background) - 1), each);
        Signal ContrastOn(int colour) => channel is null || channel == colour ? contrast : Black;
        return new Field(contrast: 1).Coloured(red: ContrastOn(0), green: ContrastOn(1), blue: ContrastOn(2));
    }

    /// <summary>Shows a visual only in the rectangle of the frame marker, where the photodiode is.</summary>
    public static Visual WithinMarker(this Visual visual, Experiment rig, MarkerDescription marker)
    {
        var screen = rig.Screen;

        // The marker is given in pixels of the video signal, each of which is two columns of a diamond array's canvas.
        var columnsPerPx = screen.Canvas.Width / screen.All.Width;
        var centre = screen.ToRetina(
            columnsPerPx * (marker.LeftPx + (marker.WidthPx / 2.0)),
            marker.TopPx + (marker.HeightPx / 2.0)
        );

        // The marker is upright on the display, which the optics may have turned against the retina.
        return visual
            .WithinRectangle(columnsPerPx * marker.WidthPx * screen.UmPerPx, marker.HeightPx * screen.UmPerPx)
            .At(centre)
            .Rotated(screen.Display.RotationDeg);
    }
}
