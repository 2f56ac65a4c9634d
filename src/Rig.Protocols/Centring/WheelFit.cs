using System.Numerics;
using MathNet.Numerics;
using Rig.Core;
using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>The place that the F1s of some wheels point to, as the mean and SD of a posterior.</summary>
/// <remarks>
/// Each F1 is taken to be one complex gain times <see cref="Wheel.PullOf"/>. The gain is integrated out. The place is
/// summed over a grid, which is laid again around the last result until it resolves the peak.
/// </remarks>
/// <param name="Place">Where the centroid is.</param>
/// <param name="Readings">What the wheels drew.</param>
internal sealed record WheelFit(FittedCentre Place, List<Reading> Readings)
{
    private const int GridPoints = 41;
    private const int Grids = 3;
    private const double GridReachErrors = 6;

    // The prior of the place is Student's t, whose long tails let a few wheels overrule it.
    private const double PriorFreedom = 6;

    // The wheels' scatter is averaged with the expected scatter, which has this weight.
    private const double ExpectedScatterFreedom = 8;

    // Each wheel gives two numbers. Two wheels' worth go to the place and to the gain's size and phase.
    private const int FittedWheels = 2;

    /// <summary>The fit of the gain, with the centroid where it was found.</summary>
    public GainSums Sums { get; } = SumsAt(Place.Position, Readings);

    /// <summary>Fits some wheels. With none, it gives the prior of the place.</summary>
    /// <param name="readings">What the wheels drew.</param>
    /// <param name="expected">The middle and scale of the prior of the place.</param>
    /// <param name="gain">The mean and SD of the prior of the gain.</param>
    /// <param name="area">The centroid is taken to lie on its display.</param>
    public static WheelFit Of(
        List<Reading> readings,
        FittedCentre expected,
        (Complex Mean, double Spread) gain,
        SearchArea area
    )
    {
        if (readings.Count == 0)
            return new WheelFit(expected, readings);

        double LogDensityAt(PointUm place) =>
            SumsAt(place, readings).WithPrior(gain.Mean, gain.Spread).LogLikelihood()
            + LogPrior(place.X, expected.XUm)
            + LogPrior(place.Y, expected.YUm);

        var found = expected;
        for (var grid = 0; grid < Grids; grid++)
            found = Moments(Reach(found.XUm, area.DisplayX), Reach(found.YUm, area.DisplayY), LogDensityAt);
        return new WheelFit(found, readings);
    }

    /// <summary>The wheels' variance about the model, as a multiple of what was expected, and at least 1.</summary>
    public double Dispersion()
    {
        if (Readings.Count <= FittedWheels)
            return 1;

        var chiSquared = Readings.Sum(each => Math.Pow(each.F1.Magnitude, 2) / each.Variance) - Sums.Evidence;
        var freedom = 2 * (Readings.Count - FittedWheels);
        return Math.Max(1, (chiSquared + ExpectedScatterFreedom) / (freedom + ExpectedScatterFreedom));
    }

    private static GainSums SumsAt(PointUm place, List<Reading> readings) =>
        GainSums.Of(readings, probe => ((Wheel)probe).PullOf(place));

    private static Stretch Reach(Estimate placeUm, Stretch display) =>
        Stretch.Around(placeUm.Value, GridReachErrors * placeUm.StandardError).Within(display);

    private static double LogPrior(double placeUm, Estimate expectedUm)
    {
        var score = (placeUm - expectedUm.Value) / expectedUm.StandardError;
        return -(PriorFreedom + 1) / 2 * Math.Log(1 + (score * score / PriorFreedom));
    }

    private static FittedCentre Moments(Stretch inX, Stretch inY, Func<PointUm, double> logDensityAt)
    {
        var placesXUm = Generate.LinearSpaced(GridPoints, inX.FromUm, inX.ToUm);
        var placesYUm = Generate.LinearSpaced(GridPoints, inY.FromUm, inY.ToUm);
        var places = placesXUm.SelectMany(xUm => placesYUm.Select(yUm => new PointUm(xUm, yUm))).ToList();
        var posterior = new GridPosterior<PointUm>(places, logDensityAt);
        var xUm = posterior.EstimateOf(place => place.X, step: placesXUm[1] - placesXUm[0]);
        var yUm = posterior.EstimateOf(place => place.Y, step: placesYUm[1] - placesYUm[0]);
        return new FittedCentre(xUm, yUm);
    }
}
