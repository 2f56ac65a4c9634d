using Rig.Models.Cells;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Figures of the models that are fitted to noise on the centre and the surround.</summary>
/// <param name="binSeconds">The length of a bin of the filters and the responses.</param>
/// <param name="rateUnit">The unit of the responses, such as "spikes/s".</param>
internal sealed class CentreSurroundFigures(double binSeconds, string rateUnit)
{
    // About two seconds. In a longer stretch the traces could not be told apart.
    private const int MostBinsDrawn = 120;
    private const int Grey = -1;

    /// <summary>The held-out R² of the shared model against that of the independent one, for each unit.</summary>
    public static Figure SharedAgainstIndependent(IEnumerable<(double IndependentR2, double SharedR2)> scores) =>
        new(
            "Shared against independent",
            "Independent model (held-out R²)",
            "Shared model (held-out R²)",
            [Series.Points(scores)]
        )
        {
            Diagonal = true,
            Caption = "One point a unit.",
        };

    /// <summary>One unit's temporal filters for the centre and for the surround.</summary>
    public Figure Filters(CentreSurroundComparison comparison)
    {
        var centre = TimeCourse(comparison.CentreFilter, "Centre", colour: 0);
        var surround = TimeCourse(comparison.SurroundFilter, "Surround", colour: 1);
        return new Figure("Linear filters", "Lag (ms)", $"Gain ({rateUnit} per contrast)", [centre, surround]);
    }

    /// <summary>The start of one unit's held-out response, with each model's prediction of it.</summary>
    /// <param name="comparison">The unit's fitted models.</param>
    /// <param name="verdict">A phrase that says which model is best, for the caption.</param>
    public Figure Predictions(CentreSurroundComparison comparison, string verdict)
    {
        List<Series> series = [TimeCourse(comparison.HeldOut, "Measured", Grey)];
        foreach (var model in comparison.Models)
        {
            var label = $"{model.Kind}, R² {model.HeldOutR2:0.00}";
            series.Add(TimeCourse(model.Predicted, label, colour: (int)model.Kind));
        }

        const string TimeLabel = "Held-out stretches, joined (ms)";
        return new Figure("Held-out response and models", TimeLabel, $"Response ({rateUnit})", series)
        {
            Caption = $"{verdict}.",
        };
    }

    private Series TimeCourse(IEnumerable<double> values, string label, int colour)
    {
        var points = values.Take(MostBinsDrawn).Select((value, bin) => (TimeMs: 1000 * bin * binSeconds, value));
        return Series.Line(points, label, colour);
    }
}
