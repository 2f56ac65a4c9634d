using Rig.Core;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Searches;

/// <summary>Where on the retina a centre is looked for.</summary>
/// <param name="DisplayX">What the display covers of the x axis.</param>
/// <param name="DisplayY">What it covers of the y axis.</param>
/// <param name="RangeUm">How far from the search's start the centre is expected to be, at most.</param>
internal sealed record SearchArea(Stretch DisplayX, Stretch DisplayY, double RangeUm)
{
    /// <summary>The area of a whole display.</summary>
    public static SearchArea Of(Screen screen, double rangeUm)
    {
        var displayX = Stretch.Around(screen.Middle.X, screen.WidthUm / 2);
        var displayY = Stretch.Around(screen.Middle.Y, screen.HeightUm / 2);
        return new SearchArea(displayX, displayY, rangeUm);
    }

    /// <summary>The nearest place on the display.</summary>
    public PointUm Clamp(PointUm place) => new(DisplayX.Clamp(place.X), DisplayY.Clamp(place.Y));

    /// <summary>How far to each side of its middle a wheel is shown, in x and in y. Its ramp is always shown.</summary>
    /// <remarks>If the display's border cut only one side, the wheel would drive the surround unevenly.</remarks>
    public PointUm CropOf(Wheel wheel)
    {
        var xUm = Math.Max(wheel.RampUm, DisplayX.RoomAround(wheel.Middle.X));
        var yUm = Math.Max(wheel.RampUm, DisplayY.RoomAround(wheel.Middle.Y));
        return new PointUm(xUm, yUm);
    }
}
