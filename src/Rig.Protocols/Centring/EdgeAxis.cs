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

    /// <summary>The axis at right angles to this one.</summary>
    public EdgeAxis Other => isX ? Y : X;

    /// <summary>The point with one coordinate on this axis and one on the other.</summary>
    public PointUm PointAt(double alongUm, double acrossUm) =>
        isX ? new PointUm(alongUm, acrossUm) : new PointUm(acrossUm, alongUm);

    /// <summary>What a display covers of the axis.</summary>
    public Stretch Covered(Screen screen) =>
        Stretch.Around(isX ? screen.Middle.X : screen.Middle.Y, (isX ? screen.WidthUm : screen.HeightUm) / 2);
}
