namespace Rig.Models.Pairs;

/// <summary>A cell's mean response, less the background, to the contrasts A and B of two sets of tiles.</summary>
/// <remarks>
/// Responses are measured along spokes, which are straight lines out from (0, 0). Any other point is interpolated
/// linearly: first in radius along the spokes on either side of it, and then in angle between the two.
/// </remarks>
public sealed class ContrastPlane
{
    // The diagonals, on which both contrasts have the same size, lie this far to either side of each axis.
    private const double ToDiagonalDeg = 45;

    private readonly ResponseSpoke[] spokes;

    /// <summary>Makes a plane from spokes in order of angle, from 0 to 360°.</summary>
    internal ContrastPlane(ResponseSpoke[] spokes) => this.spokes = spokes;

    /// <summary>The largest response that was measured on any spoke, less the background. It is at least 0.</summary>
    public double Peak => spokes.Max(spoke => spoke.Responses.Max());

    /// <summary>The response at any point of the plane.</summary>
    /// <param name="angleDeg">The point's direction, anticlockwise from the +A axis.</param>
    /// <param name="radius">Its distance from (0, 0), √(A² + B²), in Weber contrast.</param>
    public double At(double angleDeg, double radius)
    {
        var wrappedDeg = Wrapped(angleDeg);

        // Beyond the last spoke none is found, and the next one is the first.
        var next = Math.Max(0, Array.FindIndex(spokes, spoke => spoke.AngleDeg > wrappedDeg));
        var after = spokes[next];
        var before = spokes[(next + spokes.Length - 1) % spokes.Length];

        var fraction = Wrapped(wrappedDeg - before.AngleDeg) / Wrapped(after.AngleDeg - before.AngleDeg);
        return double.Lerp(before.At(radius), after.At(radius), fraction);
    }

    /// <summary>The iso-response contour: the contrasts at which each spoke reaches a response.</summary>
    /// <param name="response">A level above 0, in the response's units.</param>
    /// <returns>
    /// A point for each spoke, and the first again to close the curve. It is null where the spoke falls short.
    /// </returns>
    public IEnumerable<(double A, double B)?> Contour(double response)
    {
        foreach (var spoke in spokes.Append(spokes[0]))
        {
            var (sin, cos) = double.SinCosPi(spoke.AngleDeg / 180);
            if (spoke.RadiusOf(response) is { } radius)
                yield return (radius * cos, radius * sin);
            else
                yield return null;
        }
    }

    /// <summary>The half-axes +A, +B, −A and −B, in that order, at a Weber contrast.</summary>
    internal HalfAxis[] HalfAxes(double contrast) =>
        [
            HalfAxisAt(angleDeg: 0, toOppositeDeg: -ToDiagonalDeg, contrast),
            HalfAxisAt(angleDeg: 90, toOppositeDeg: ToDiagonalDeg, contrast),
            HalfAxisAt(angleDeg: 180, toOppositeDeg: -ToDiagonalDeg, contrast),
            HalfAxisAt(angleDeg: 270, toOppositeDeg: ToDiagonalDeg, contrast),
        ];

    /// <summary>The same angle, from 0 up to 360°.</summary>
    private static double Wrapped(double angleDeg) => ((angleDeg % 360) + 360) % 360;

    /// <summary>Reads one half-axis off the plane.</summary>
    /// <param name="angleDeg">The direction of the half-axis.</param>
    /// <param name="toOppositeDeg">The turn from there to the diagonal on which the contrasts differ in sign.</param>
    /// <param name="contrast">The size of the contrast on the half-axis.</param>
    private HalfAxis HalfAxisAt(double angleDeg, double toOppositeDeg, double contrast)
    {
        var nearestSpoke = spokes.MinBy(spoke => Math.Abs(spoke.AngleDeg - angleDeg))!;
        var responses = Array.ConvertAll(nearestSpoke.Radii, radius => At(angleDeg, radius));
        var (_, slope) = MathNet.Numerics.Fit.Line(nearestSpoke.Radii, responses);

        return new HalfAxis(
            Weight: slope,
            Alone: At(angleDeg, contrast),
            Opposite: At(angleDeg + toOppositeDeg, contrast * Math.Sqrt(2)),
            Same: At(angleDeg - toOppositeDeg, contrast / Math.Sqrt(2))
        );
    }
}
