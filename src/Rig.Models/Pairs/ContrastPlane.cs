namespace Rig.Models.Pairs;

/// <summary>Mean responses, less the background, on spokes of the plane of two contrasts, and linear interpolation between them.</summary>
public sealed class ContrastPlane
{
    private readonly Spoke[] spokes;

    /// <param name="spokes">By rising angle, from 0 to 360°.</param>
    internal ContrastPlane(Spoke[] spokes) => this.spokes = spokes;

    public double Peak => spokes.Max(spoke => spoke.Responses.Max());

    /// <summary>The response at a distance from (0, 0), in a direction anticlockwise from +A.</summary>
    public double At(double angleDeg, double radius)
    {
        static double Turn(double degrees) => ((degrees % 360) + 360) % 360;
        var angle = Turn(angleDeg);
        var next = Math.Max(0, Array.FindIndex(spokes, spoke => spoke.AngleDeg > angle));
        Spoke before = spokes[(next + spokes.Length - 1) % spokes.Length],
            after = spokes[next];
        return double.Lerp(
            before.At(radius),
            after.At(radius),
            Turn(angle - before.AngleDeg) / Turn(after.AngleDeg - before.AngleDeg)
        );
    }

    /// <summary>Where each spoke reaches a response above 0, once around and back to the first; null where it does not.</summary>
    public IEnumerable<(double A, double B)?> Contour(double response) =>
        spokes
            .Append(spokes[0])
            .Select(spoke =>
            {
                var (sin, cos) = double.SinCosPi(spoke.AngleDeg / 180);
                return spoke.Reach(response) is { } radius ? (radius * cos, radius * sin) : ((double, double)?)null;
            });

    /// <summary>+A, +B, −A and −B at a contrast.</summary>
    internal HalfAxis[] HalfAxes(double contrast) =>
        [Axis(0, -45, contrast), Axis(90, 45, contrast), Axis(180, -45, contrast), Axis(270, 45, contrast)];

    private HalfAxis Axis(double angleDeg, double toOppositeDeg, double contrast)
    {
        var radii = spokes.MinBy(spoke => Math.Abs(spoke.AngleDeg - angleDeg))!.Radii;
        var slope = MathNet.Numerics.Fit.Line(radii, Array.ConvertAll(radii, radius => At(angleDeg, radius))).B;
        return new HalfAxis(
            slope,
            At(angleDeg, contrast),
            At(angleDeg + toOppositeDeg, contrast * Math.Sqrt(2)),
            At(angleDeg - toOppositeDeg, contrast / Math.Sqrt(2))
        );
    }

    /// <param name="Radii">Rising, from 0.</param>
    internal sealed record Spoke(double AngleDeg, double[] Radii, double[] Responses)
    {
        public double At(double radius)
        {
            var outer = 1;
            while (outer < Radii.Length - 1 && Radii[outer] < radius)
                outer++;
            return double.Lerp(
                Responses[outer - 1],
                Responses[outer],
                (radius - Radii[outer - 1]) / (Radii[outer] - Radii[outer - 1])
            );
        }

        /// <summary>The length of spoke that lies below the response: the crossing, or with noise a mean of several.</summary>
        public double? Reach(double response)
        {
            var length = 0.0;
            for (var i = 1; i < Radii.Length; i++)
            {
                double low = Math.Min(Responses[i - 1], Responses[i]),
                    high = Math.Max(Responses[i - 1], Responses[i]);
                length +=
                    (Radii[i] - Radii[i - 1]) * (response <= low ? 0 : Math.Min(1, (response - low) / (high - low)));
            }
            return Responses[^1] >= response ? length : null;
        }
    }
}
