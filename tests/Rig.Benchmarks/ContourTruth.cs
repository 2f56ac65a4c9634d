using MathNet.Numerics;
using Rig.Core;
using Rig.Experiments;
using Rig.Experiments.Searches;
using Rig.Models.Searches;
using Rig.Simulation;
using Rig.Simulation.Retina;

namespace Rig.Benchmarks;

/// <summary>
/// Puts the iso-response search and the fixed grid of contrast pairs on one scale. True convexity is 0 for both kinds
/// of cell.
/// </summary>
internal static class ContourTruth
{
    /// <summary>The grid has no spoke through (1, −½); its nearest goes through (1, −tan 30°).</summary>
    public const double GridOpposite = 0.57735;

    /// <summary>
    /// Worked from the circuit, whose surround takes away 0.3 of the mean contrast. Tiles (1, 0) drive it by
    /// 0.5 − 0.15, and (1, −<paramref name="opposite"/>) by the centre's mean of its rectified, blurred subunits, less
    /// that surround.
    /// </summary>
    public static double Rectification(TrueCell cell, double tileUm, double opposite)
    {
        if (cell.Kind == CellKind.Linear)
            return 0;
        var sigmaUm = Math.Sqrt(Math.Pow(cell.DiameterUm / 4, 2) - Math.Pow(BipolarMosaic.SigmaUm, 2));
        var axis = Generate
            .LinearSpaced(201, -3.3 * sigmaUm, 3.3 * sigmaUm)
            .Select(x =>
                (
                    Weight: Math.Exp(-0.5 * x * x / (sigmaUm * sigmaUm)),
                    Square: Math.Round(x / tileUm) is var edge
                        ? double.CosPi(edge)
                            * SpecialFunctions.Erf((x - (edge * tileUm)) / (BipolarMosaic.SigmaUm * Constants.Sqrt2))
                        : 0
                )
            )
            .ToList();
        double Subunit(double square) => Math.Max(0, (1 - opposite + ((1 + opposite) * square)) / 2);
        var centre =
            axis.Sum(x => axis.Sum(y => x.Weight * y.Weight * Subunit(x.Square * y.Square)))
            / Math.Pow(axis.Sum(x => x.Weight), 2);
        return 1 - ((1 - ((centre - (0.15 * (1 - opposite))) / 0.35)) / opposite);
    }

    /// <summary>The search's own estimator and level, on the grid's nearest five spokes.</summary>
    public static (double Rectification, double Convexity) OfGrid(List<Trial> trials, bool isOn)
    {
        double[] anglesDeg = [-30, 0, 45, 90, 120];
        var flashes = (
            from trial in trials
            let a = (isOn ? 1 : -1) * trial.Condition("contrast_a")
            let b = (isOn ? 1 : -1) * trial.Condition("contrast_b")
            let spoke = Array.FindIndex(anglesDeg, angle =>
                Math.Abs(double.RadiansToDegrees(Math.Atan2(b, a)) - angle) < 1
            )
            where spoke >= 0 && Math.Max(a, b) > 0.1
            select new SpokeFlash(spoke, Math.Max(a, b), trial.Response(0.Ms(), 250.Ms(), 0))
        ).ToList();
        return IsoContour.Of(flashes, new IsoResponse().Contrast).Value is { } contour
            ? (1 - ((1 - contour.Rectification.Value) * 0.5 / GridOpposite), contour.Convexity.Value)
            : (double.NaN, double.NaN);
    }
}
