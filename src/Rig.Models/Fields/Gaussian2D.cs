using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>An elliptical Gaussian on the retina.</summary>
/// <param name="AngleDeg">Of the major axis, anticlockwise from +x.</param>
public sealed record Gaussian2D(PointUm Centre, double SigmaMajorUm, double SigmaMinorUm, double AngleDeg)
{
    /// <summary>The σ of the circular Gaussian of equal area.</summary>
    public double SigmaUm => Math.Sqrt(SigmaMajorUm * SigmaMinorUm);

    /// <summary>1 at the centre, and 0.607 on the 1σ contour.</summary>
    public double Weight(PointUm point)
    {
        var (sin, cos) = double.SinCosPi(AngleDeg / 180);
        var (x, y) = point - Centre;
        double along = ((x * cos) + (y * sin)) / SigmaMajorUm,
            across = ((y * cos) - (x * sin)) / SigmaMinorUm;
        return Math.Exp(-0.5 * ((along * along) + (across * across)));
    }

    /// <summary>The covariance matrix, in µm².</summary>
    internal (double Xx, double Yy, double Xy) Covariance()
    {
        var (sin, cos) = double.SinCosPi(AngleDeg / 180);
        double major = SigmaMajorUm * SigmaMajorUm,
            minor = SigmaMinorUm * SigmaMinorUm;
        return (
            (major * cos * cos) + (minor * sin * sin),
            (major * sin * sin) + (minor * cos * cos),
            (major - minor) * sin * cos
        );
    }

    internal static Gaussian2D FromCovariance(PointUm centre, double xx, double yy, double xy)
    {
        double mean = (xx + yy) / 2,
            spread = double.Hypot((xx - yy) / 2, xy);
        var angleDeg = double.RadiansToDegrees(Math.Atan2(2 * xy, xx - yy) / 2);
        return new(centre, Math.Sqrt(mean + spread), Math.Sqrt(mean - spread), (angleDeg + 180) % 180);
    }
}
