using Rig.Models.Flicker;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Figures of how well the models of flicker predict the responses to the chirp.</summary>
internal static class ChirpFigures
{
    /// <summary>One unit's PSTH during the frequency sweep, with the predictions of two models.</summary>
    public static Figure FrequencySweep(ChirpPrediction prediction) =>
        Sweep("Frequency sweep predicted", prediction, prediction.FrequencySweepBins);

    /// <summary>One unit's PSTH during the contrast ramp, with the predictions of two models.</summary>
    public static Figure ContrastSweep(ChirpPrediction prediction) =>
        Sweep("Contrast sweep predicted", prediction, prediction.ContrastSweepBins);

    /// <summary>Each suppressive model's R² on the frequency sweep against the LN model's.</summary>
    /// <param name="units">For each unit, its <see cref="ChirpPrediction.Scores"/>.</param>
    public static Figure FrequencySweepAgainstLn(List<IReadOnlyList<SweepScores>> units) =>
        AgainstLn("Frequency sweep against LN", units, scores => scores.FrequencySweepR2);

    /// <summary>Each suppressive model's R² on the contrast ramp against the LN model's.</summary>
    /// <param name="units">For each unit, its <see cref="ChirpPrediction.Scores"/>.</param>
    public static Figure ContrastSweepAgainstLn(List<IReadOnlyList<SweepScores>> units) =>
        AgainstLn("Contrast sweep against LN", units, scores => scores.ContrastSweepR2);

    private static Figure Sweep(string title, ChirpPrediction prediction, Range bins)
    {
        var firstBin = bins.Start.Value;
        List<Series> series = [FlickerFigures.CellRate(prediction.Psth[bins], firstBin, prediction.BinSeconds)];

        FlickerKind[] drawnKinds = [FlickerKind.Ln, prediction.BestSuppressive];
        foreach (var kind in drawnKinds)
        {
            var expected = prediction.ExpectedCounts[(int)kind];
            series.Add(FlickerFigures.ModelRate(kind, expected[bins], firstBin, prediction.BinSeconds));
        }

        return new Figure(title, "Time from onset (s)", "Rate (spikes/s)", series)
        {
            Caption = "The models were fitted to noise alone.",
        };
    }

    private static Figure AgainstLn(
        string title,
        List<IReadOnlyList<SweepScores>> units,
        Func<SweepScores, double?> pickR2
    )
    {
        var series = new List<Series>();
        foreach (var kind in FlickerFigures.SuppressiveKinds)
        {
            var points = new List<(double LnR2, double SuppressiveR2)>();
            foreach (var scores in units)
            {
                var lnR2 = pickR2(scores[(int)FlickerKind.Ln]);
                var suppressiveR2 = pickR2(scores[(int)kind]);
                if (lnR2 is not null && suppressiveR2 is not null)
                    points.Add((lnR2.Value, suppressiveR2.Value));
            }
            series.Add(Series.Points(points, FlickerFigures.LabelOf(kind), FlickerFigures.ColourOf(kind)));
        }

        return new Figure(title, "LN model (R²)", "Suppressive model (R²)", series)
        {
            Diagonal = true,
            Caption = "One point a unit and model.",
        };
    }
}
