using System.Numerics;
using Rig.Core;
using Rig.Models;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Searches;

/// <summary>Draws what the wheels of a search for a centre have measured.</summary>
internal static class CentreFigure
{
    /// <summary>For x and for y, that part of each wheel's F1 against its place. They fall through the null.</summary>
    public static IEnumerable<Figure> Of(CentreFit fit, string rateUnit)
    {
        if (fit.Fine.Sums.Gain == Complex.Zero)
            yield break;

        var centre = fit.Centre;
        yield return Along("x", point => point.X, centre.XUm, fit.Fine, rateUnit);
        yield return Along("y", point => point.Y, centre.YUm, fit.Fine, rateUnit);
    }

    private static Figure Along(
        string axis,
        Func<PointUm, double> along,
        Estimate nullUm,
        WheelFit fit,
        string rateUnit
    )
    {
        var gain = fit.Sums.Gain;
        var points = fit.Readings.ConvertAll(reading =>
        {
            var pull = ((Wheel)reading.Probe).Mirrored(reading.F1 * gain.Magnitude / gain);
            var part = along(new PointUm(pull.Real, pull.Imaginary));
            return (MiddleUm: along(reading.Probe.Middle), part, Math.Sqrt(reading.Variance));
        });

        var rampUm = ((Wheel)fit.Readings[^1].Probe).RampUm;
        double FittedAt(double middleUm) => gain.Magnitude * (nullUm.Value - middleUm) / rampUm;
        var lowestUm = points.Min(point => point.MiddleUm);
        var highestUm = points.Max(point => point.MiddleUm);
        Series[] series = [Series.WithErrors(points, "Wheels"), Series.Curve(FittedAt, lowestUm, highestUm)];

        var title = $"F1 against the wheel's {axis}";
        return new Figure(title, $"Middle of the wheel, {axis} (µm)", $"F1 along {axis} ({rateUnit})", series)
        {
            Caption = $"The null is at {nullUm.Value:0.0} ± {nullUm.StandardError:0.0} µm.",
        };
    }
}
