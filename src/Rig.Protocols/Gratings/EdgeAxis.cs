using Rig.Core;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Searches;

/// <summary>An axis of the display, along which the edge of a split field is moved.</summary>
internal sealed class EdgeAxis
{
    private readonly bool isX;

    private EdgeAxis(bool isX) => this.isX = isX;

    /// <summary>The axis along which a vertical edge moves to the left and right.</summary>
    public static EdgeAxis X { get; } = new(isX: true);

    /// <summary>The axis along which a horizontal edge moves up and down.</summary>
    public static EdgeAxis Y { get; } = new(isX: false);

    /// <summary>The axis as messages, figures and conditions name it.</summary>
    public string Name => isX ? "x" : "y";

    /// <summary>How far the edge is turned anticlockwise from vertical, in degrees.</summary>
    public double EdgeAngleDeg => isX ? 0 : 90;

    /// <summary>The point on the axis at this many µm from the display's centre.</summary>
    public PointUm PointAt(double positionUm) => isX ? new PointUm(positionUm, 0) : new PointUm(0, positionUm);

    /// <summary>The distance along the axis from the display's centre to its border, in µm.</summary>
    public double BorderUm(Screen screen) => isX ? screen.WidthUm / 2 : screen.HeightUm / 2;
}
