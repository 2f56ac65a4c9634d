using Rig.Models.Flicker;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Figures of the four flicker models. Each model has one colour throughout.</summary>
internal static class FlickerFigures
{
    private const string LagLabel = "Time before the response (ms)";
    private const double FrozenSecondsDrawn = 2;

    public static string Name(FlickerKind kind) => kind == FlickerKind.Ln ? "LN" : kind.ToString();

    /// <summary>Counts in bins, drawn as a rate against seconds.</summary>
    public static Series Rate(double[] counts, int firstBin, double binSeconds, string label, int colour) =>
        Series.Line(
            counts.Select((count, bin) => ((firstBin + bin + 0.5) * binSeconds, count / binSeconds)),
            label,
            colour
        );

    public static Figure Triggered(SpikeTriggered triggered, double binSeconds) =>
        new(
            "Spike-triggered stimuli",
            LagLabel,
            "Stimulus (SD)",
            [
                Lagged(triggered.MostVariable, binSeconds, $"Variance {triggered.Variances[0]:0.00}", 1),
                Lagged(triggered.LeastVariable, binSeconds, $"Variance {triggered.Variances[^1]:0.00}", 2),
                Lagged(triggered.Average, binSeconds, "Average", 0),
            ]
        )
        {
            Caption =
                $"The average before {triggered.Spikes:0} spikes, and the covariance's first and last eigenvectors.",
        };

    public static IEnumerable<Figure> OfUnit(FlickerFit fit, FlickerData data)
    {
        var models = fit.Models.Select(scored => scored.Model).ToList();
        var branches = models
            .Where(model => model.Suppression is not null)
            .Select(model => (model.Kind, Branch: model.Suppression!))
            .Prepend((Kind: FlickerKind.Ln, Branch: models[0].Excitation))
            .ToList();
        var feedback = models[^1].Feedback;
        yield return new Figure(
            "Model filters",
            LagLabel,
            "Weight (norm 1)",
            [.. branches.Select(b => Lagged(b.Branch.Filter, data.BinSeconds, Name(b.Kind), (int)b.Kind))]
        )
        {
            Caption = "The LN model's filter, and the suppressive filters of the other two.",
        };
        yield return new Figure(
            "Model nonlinearities",
            "Filtered stimulus (SD)",
            "Output (share of its peak)",
            [
                .. branches.Select(b =>
                    Series.Line(
                        b.Branch.Weights.Select(
                            (weight, i) => (Branch.Knot(i), weight / Math.Max(1e-9, b.Branch.Weights.Max()))
                        ),
                        Name(b.Kind),
                        (int)b.Kind
                    )
                ),
            ]
        )
        {
            Caption = "The LN model's excitation, and the suppressive branches of the other two.",
        };
        yield return new Figure(
            "Feedback filter",
            "Time after a spike (ms)",
            "Drive added (per spike)",
            [
                Series.Line(
                    feedback.Select((weight, lag) => (1000 * (lag + 1) * data.BinSeconds, weight)),
                    "",
                    (int)FlickerKind.Feedback
                ),
            ]
        );
        yield return new Figure(
            "Models on held-out noise",
            "Model",
            "Information (bits/spike)",
            [
                .. fit.Models.Select(
                    (scored, i) =>
                        Series.WithErrors([(i, scored.BitsPerSpike.Value, scored.BitsPerSpike.StandardError)], "", i)
                ),
            ]
        )
        {
            Categories = [.. models.Select(model => Name(model.Kind))],
            Caption = "Bars are standard errors over trials.",
        };

        if (SpikeScores.Psth(data.FrozenTrials(data.Counts)) is not { Length: > 0 } psth)
            yield break;
        var bins = (int)Math.Min(psth.Length, Math.Ceiling(FrozenSecondsDrawn / data.BinSeconds));
        Series Predicted(ScoredModel scored) =>
            Rate(scored.FrozenCounts[..bins], 0, data.BinSeconds, Name(scored.Model.Kind), (int)scored.Model.Kind);
        yield return new Figure(
            "Frozen noise",
            "Time in the frozen block (s)",
            "Rate (spikes/s)",
            [
                Rate(psth[..bins], 0, data.BinSeconds, "Cell", -1),
                Predicted(fit[FlickerKind.Ln]),
                Predicted(fit.BestSuppressive),
            ]
        )
        {
            Caption = "The PSTH, with the LN model and the best suppressive one.",
        };
    }

    public static Figure AgainstLn(List<(FlickerFit Fit, bool Selected)> units)
    {
        var selected = units.Where(unit => unit.Selected).Select(unit => unit.Fit).ToList();
        var shown = selected.Count > 1 ? selected : [.. units.Select(unit => unit.Fit)];
        var wins = shown.Count(fit => fit.BestSuppressive.BitsPerSpike.Value > fit[FlickerKind.Ln].BitsPerSpike.Value);
        return new Figure(
            "Suppressive models against LN",
            "LN model (bits/spike)",
            "Suppressive model (bits/spike)",
            [
                .. Enum.GetValues<FlickerKind>()
                    .Skip(1)
                    .Select(kind =>
                        Series.Points(
                            shown.Select(fit => (fit[FlickerKind.Ln].BitsPerSpike.Value, fit[kind].BitsPerSpike.Value)),
                            Name(kind),
                            (int)kind
                        )
                    ),
            ]
        )
        {
            Diagonal = true,
            Caption =
                $"A suppressive model beats LN in {wins} of {shown.Count} "
                + (
                    selected.Count > 1
                        ? "selected units."
                        : $"fitted units, of which {selected.Count} met the criteria for selection."
                ),
        };
    }

    private static Series Lagged(double[] filter, double binSeconds, string label, int colour) =>
        Series.Line(filter.Select((weight, lag) => (1000 * lag * binSeconds, weight)), label, colour);
}
