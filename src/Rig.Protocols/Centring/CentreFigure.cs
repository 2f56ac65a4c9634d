using Rig.Recordings.Figures;

namespace Rig.Experiments.Searches;

/// <summary>Draws what a search for a centre has measured on one axis.</summary>
internal static class CentreFigure
{
    /// <summary>The imbalances of halves and of bars, each with the fitted curve. They fall through the null.</summary>
    public static Figure Of(AxisFit fit, EdgeAxis axis, string rateUnit)
    {
        var sign = fit.Gain < 0 ? -1 : 1;
        var series = new List<Series>();
        foreach (var kind in fit.Imbalances.GroupBy(imbalance => imbalance.Pair.IsBars))
        {
            var colour = kind.Key ? 1 : 0;
            var points = kind.Select(each => (each.Pair.MiddleUm, sign * each.Value, Math.Sqrt(each.Variance)));
            series.Add(Series.WithErrors(points, kind.Key ? "Bars" : "Halves", colour));

            // Moving the latest pair one way is the same as moving the field the other.
            var pair = kind.Last().Pair;
            double FittedAt(double middleUm)
            {
                var moved = fit.Profile with { CentreUm = fit.Profile.CentreUm + pair.MiddleUm - middleUm };
                return sign * fit.Gain * moved.Excess(pair);
            }

            var lowestUm = kind.Min(each => each.Pair.MiddleUm);
            var highestUm = kind.Max(each => each.Pair.MiddleUm);
            series.Add(Series.Curve(FittedAt, lowestUm, highestUm, colour: colour));
        }

        var measure = fit.Imbalances[0].Pair.IsInTurn ? "Difference between the sides" : "F1";
        var title = $"Imbalance against the edge's {axis.Name}";
        return new Figure(title, $"Edge, {axis.Name} (µm)", $"{measure} ({rateUnit})", [.. series])
        {
            Caption = $"The null is at {fit.CentreUm.Value:0.0} ± {fit.ErrorUm:0.0} µm.",
        };
    }
}
