using Rig.Core;

namespace Rig.Experiments.Searches;

/// <summary>A square grating that fills the display, and drifts by one period in each cycle.</summary>
/// <remarks>
/// The phase of its F1 tells where a field lies within a period, and the size of F1 falls as the field grows. Stripes
/// that are a few times as wide as the field's centre hardly drive its surround.
/// </remarks>
/// <param name="Middle">A place on the retina that turns bright as the first cycle begins.</param>
/// <param name="PeriodUm">The width of a bright and a dark stripe together.</param>
/// <param name="AngleDeg">The direction of the drift, anticlockwise from +x.</param>
internal sealed record Stripes(PointUm Middle, double PeriodUm, double AngleDeg) : Probe(Middle)
{
    private readonly (double Sin, double Cos) direction = Math.SinCos(double.DegreesToRadians(AngleDeg));

    /// <summary>How many cycles later than its middle a place sees it.</summary>
    public double LagAt(PointUm place) =>
        (((place.X - Middle.X) * direction.Cos) + ((place.Y - Middle.Y) * direction.Sin)) / PeriodUm;

    /// <summary>The share of its contrast that a round Gaussian field sees.</summary>
    public double ShareOf(double sigmaUm)
    {
        var blur = Math.Tau * sigmaUm / PeriodUm;
        return Math.Exp(-blur * blur / 2);
    }
}
