using Rig.Core.Rigs;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Calibration;

/// <summary>Visuals given in shares of full light, for a sensor to look at.</summary>
internal static class LightPatch
{
    /// <summary>Each light in turn on one channel with the others dark, or on all three if the channel is null.</summary>
    public static Visual Field(Experiment rig, IEnumerable<double> lights, TimeSpan each, int? channel)
    {
        var contrast = Signal.Steps(lights.Select(light => (light / rig.Background) - 1), each);
        Signal On(int colour) => channel is null || channel == colour ? contrast : -1;
        return new Field(1).Coloured(On(0), On(1), On(2));
    }

    public static Visual WithinMarker(this Visual visual, Experiment rig, MarkerDescription marker) =>
        visual
            .WithinRectangle(marker.WidthPx * rig.Screen.UmPerPx, marker.HeightPx * rig.Screen.UmPerPx)
            .At(rig.Screen.ToRetina(marker.LeftPx + (marker.WidthPx / 2.0), marker.TopPx + (marker.HeightPx / 2.0)))
            .Rotated(rig.Screen.Display.RotationDeg);
}
