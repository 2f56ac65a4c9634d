namespace Rig.Core;

/// <summary>
/// A position on the retina, or an offset between two, in micrometres. The origin is at the display's centre, unless
/// the rig file moves it.
/// </summary>
/// <param name="X">The distance to the right of the origin, in µm.</param>
/// <param name="Y">The distance above the origin, in µm.</param>
public readonly record struct PointUm(double X, double Y)
{
    /// <summary>The position <paramref name="a"/> moved by the offset <paramref name="b"/>.</summary>
    public static PointUm operator +(PointUm a, PointUm b) => new(a.X + b.X, a.Y + b.Y);

    /// <summary>The offset that leads from <paramref name="b"/> to <paramref name="a"/>.</summary>
    public static PointUm operator -(PointUm a, PointUm b) => new(a.X - b.X, a.Y - b.Y);

    /// <summary>The straight-line distance to another position, in µm.</summary>
    public double DistanceTo(PointUm other) => double.Hypot(X - other.X, Y - other.Y);

    /// <summary>The position to a tenth of a micrometre, such as <c>(12.5, -40) µm</c>.</summary>
    public override string ToString() => $"({X:0.#}, {Y:0.#}) µm";
}
