using Rig.Models.Cells;
using Rig.Recordings.Figures;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>Fits the independent, shared and stacked models to noise on the centre and the surround.</summary>
internal static class CentreSurroundAnalysis
{
    private const double BinHz = 60;
    private const double FilterSeconds = 0.4;
    private const int BinsDrawn = 120;

    public static Findings Analyse(TrialSet set)
    {
        var (findings, trials, scores) = (new Findings(), set.Whole(), new List<(double, double)>());
        var frames = Math.Max(1, (int)Math.Round(set.Screen.FrameHz / BinHz));
        var binSeconds = frames / set.Screen.FrameHz;
        foreach (var unit in trials.Count > 0 ? set.Units : [])
        {
            set.Cancel.ThrowIfCancellationRequested();
            var fit = CentreSurroundComparison.Of(
                [.. trials.Select(trial => Binned(trial, unit, frames, binSeconds))],
                (int)Math.Ceiling(FilterSeconds / binSeconds),
                set.Known.Of<CentreSurroundComparison>(unit),
                set.Cancel
            );
            findings.Add("centre-surround", unit, fit, cell => new
            {
                IndependentR2 = cell.Models[0].HeldOutR2,
                SharedR2 = cell.Models[1].HeldOutR2,
                StackedR2 = cell.Models[2].HeldOutR2,
                cell.SharedAdvantage,
                SurroundWeight = cell.Models[1].Parameters[^1],
            });
            if (fit.Value is not { } found)
            {
                findings.Show(unit, () => TrialOverview.Responses(trials, unit, ["region"]).First());
                continue;
            }
            scores.Add((found.Models[0].HeldOutR2, found.Models[1].HeldOutR2));
            var units = trials[0].IsCharge(unit) ? "pA inward" : "spikes/s";
            Series Course(IEnumerable<double> values, string label, int colour) =>
                Series.Line(
                    values.Take(BinsDrawn).Select((value, bin) => (1000 * bin * binSeconds, value)),
                    label,
                    colour
                );
            findings.Show(unit, () =>
                new Figure(
                    "Linear filters",
                    "Lag (ms)",
                    $"Gain ({units} per contrast)",
                    [Course(found.CentreFilter, "Centre", 0), Course(found.SurroundFilter, "Surround", 1)]
                )
            );
            findings.Show(unit, () =>
                new Figure(
                    "Held-out response and models",
                    "Held-out stretches, joined (ms)",
                    $"Response ({units})",
                    [
                        Course(found.HeldOut, "Measured", -1),
                        .. found.Models.Select(model =>
                            Course(model.Predicted, $"{model.Kind}, R² {model.HeldOutR2:0.00}", (int)model.Kind)
                        ),
                    ]
                )
                {
                    Caption = $"{fit.Reason}.",
                }
            );
        }
        if (scores.Count > 1)
        {
            findings.Show(
                new Figure(
                    "Shared against independent",
                    "Independent model (held-out R²)",
                    "Shared model (held-out R²)",
                    [Series.Points(scores)]
                )
                {
                    Diagonal = true,
                    Caption = "One point a unit.",
                }
            );
        }
        return findings;
    }

    private static CentreSurroundTrial Binned(Trial trial, int unit, int frames, double binSeconds)
    {
        var (bins, layers, region) = (
            trial.Epoch.StimulusFrames / frames,
            trial.Epoch.Scene.Layers,
            trial.Word("region")
        );
        double[] Contrasts(Layer layer) =>
            [
                .. Enumerable
                    .Range(0, bins * frames)
                    .Chunk(frames)
                    .Select(bin => bin.Average(frame => (double)layer.Contrast.At(frame))),
            ];
        var responses = trial.ByFrames(Enumerable.Range(0, bins + 1).Select(bin => bin * frames), unit, lagSeconds: 0);
        return new(
            region == "surround" ? null : Contrasts(layers[0]),
            region == "centre" ? null : Contrasts(layers[^1]),
            Array.ConvertAll(responses, response => response / binSeconds)
        );
    }
}
