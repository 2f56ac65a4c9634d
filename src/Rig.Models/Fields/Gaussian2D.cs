using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>An elliptical Gaussian on the retina, such as the centre of a receptive field.</summary>
/// <param name="Centre">Where the Gaussian peaks.</param>
/// <param name="SigmaMajorUm">The standard deviation along the long axis, in µm.</param>
/// <param name="SigmaMinorUm">The standard deviation along the short axis, in µm.</param>
/// <param name="AngleDeg">The direction of the long axis, in degrees anticlockwise from +x.</param>
public sealed record Gaussian2D(PointUm Centre, double SigmaMajorUm, double SigmaMinorUm, double AngleDeg)
{
    private const double HalfTurnDeg = 180;

    /// <summary>The σ in µm of the circular Gaussian whose contours have the same areas as this one's.</summary>
    public double SigmaUm => Math.Sqrt(SigmaMajorUm * SigmaMinorUm);

    /// <summary>The height of the Gaussian at a point: 1 at the centre, and 0.607 on the 1σ contour.</summary>
    public double Weight(PointUm point)
    {
        var (sin, cos) = double.SinCosPi(AngleDeg / HalfTurnDeg);
        var offset = point - Centre;
        var sigmasAlong = ((offset.X * cos) + (offset.Y * sin)) / SigmaMajorUm;
        var sigmasAcross = ((offset.Y * cos) - (offset.X * sin)) / SigmaMinorUm;
        return Math.Exp(-0.5 * ((sigmasAlong * sigmasAlong) + (sigmasAcross * sigmasAcross)));
    }

    /// <summary>The Gaussian with the given variances along x and y and covariance of x and y, all in µm².</summary>
    internal static Gaussian2D FromCovariance(PointUm centre, double xx, double yy, double xy)
    {
        // The variances along the two axes are the eigenvalues of the covariance matrix.
        var meanVariance = (xx + yy) / 2;
        var halfDifference = double.Hypot((xx - yy) / 2, xy);
        var sigmaMajorUm = Math.Sqrt(meanVariance + halfDifference);
        var sigmaMinorUm = Math.Sqrt(meanVariance - halfDifference);

        var signedAngleDeg = double.RadiansToDegrees(Math.Atan2(2 * xy, xx - yy) / 2);
        var angleDeg = (signedAngleDeg + HalfTurnDeg) % HalfTurnDeg;
        return new Gaussian2D(centre, sigmaMajorUm, sigmaMinorUm, angleDeg);
    }

    /// <summary>The variances along x and along y, and the covariance of x and y, all in µm².</summary>
    internal (double Xx, double Yy, double Xy) Covariance()
    {
        var (sin, cos) = double.SinCosPi(AngleDeg / HalfTurnDeg);
        var majorVariance = SigmaMajorUm * SigmaMajorUm;
        var minorVariance = SigmaMinorUm * SigmaMinorUm;
        var xx = (majorVariance * cos * cos) + (minorVariance * sin * sin);
        var yy = (majorVariance * sin * sin) + (minorVariance * cos * cos);
        var xy = (majorVariance - minorVariance) * sin * cos;
        return (xx, yy, xy);
    }
}
