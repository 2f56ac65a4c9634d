using System.Runtime.CompilerServices;
using Rig.Core;

namespace Rig.Stimuli.Rendering;

/// <summary>An anticlockwise rotation about the origin, kept as the sine and cosine of its angle.</summary>
internal readonly record struct Rotation(double Sin, double Cos)
{
    private const double HalfTurnDeg = 180;

    /// <summary>The rotation by an angle. Its sine and cosine are exact at multiples of 90°.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Rotation FromDegrees(double angleDeg)
    {
        var (sin, cos) = double.SinCosPi(angleDeg / HalfTurnDeg);
        return new Rotation(sin, cos);
    }

    /// <summary>Rotates a point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PointUm Apply(PointUm point) => new((Cos * point.X) - (Sin * point.Y), (Sin * point.X) + (Cos * point.Y));

    /// <summary>Rotates a point back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PointUm Undo(PointUm point) => new((Cos * point.X) + (Sin * point.Y), (Cos * point.Y) - (Sin * point.X));

    /// <summary>The extent along x of a rectangle of this size after it has been rotated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double BoundingWidth(double width, double height) => Math.Abs(Cos * width) + Math.Abs(Sin * height);

    /// <summary>The extent along y of a rectangle of this size after it has been rotated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double BoundingHeight(double width, double height) => Math.Abs(Sin * width) + Math.Abs(Cos * height);
}
