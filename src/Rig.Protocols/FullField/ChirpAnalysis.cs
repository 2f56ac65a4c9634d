using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Flicker;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Classes units by the chirp's steps, and tests on its sweeps the models that were fitted to noise (Shahidi et al. 2025).</summary>
internal static class ChirpAnalysis
{
    public static Findings Analyse(TrialSet set, Chirp chirp)
    {
        var findings = TrialOverview.Analyse(set);
        var (frameHz, epoch) = (set.Screen.FrameHz, set.Trials[0].Epoch);
        var whole = set.Trials.Where(trial => trial.FrameCount >= epoch.OnsetFrame + epoch.StimulusFrames).ToList();
        var (stepBins, scores) = (Math.Max(1, (int)Math.Round(chirp.StepS * frameHz)), new List<Prediction[]>());
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var steps = whole
                .Select(trial => trial.Course(chirp.StepS / stepBins, unit))
                .Where(course => course.Length >= 4 * stepBins)
                .Select(course => course[stepBins..(4 * stepBins)]);
            findings.Add("transience", unit, Transience.Of([.. steps], stepBins, chirp.StepS / stepBins));

            if (set.Known.Of<FlickerFit>(unit) is not { } fit)
                findings.Add(
                    "chirp-prediction",
                    unit,
                    Fit.TooLittleData<Prediction>("needs a good fit to full-field noise from an earlier step")
                );
            else if (whole.Count == 0 || whole[0].IsCharge(unit))
                findings.Add("chirp-prediction", unit, Fit.TooLittleData<Prediction>("needs a whole trial of spikes"));
            else if (Predict(findings, unit, fit, whole, chirp, frameHz) is { } predictions)
                scores.Add(predictions);
        }
        if (scores.Count > 1)
        {
            findings.Show(AgainstLn("Frequency sweep against LN", scores, prediction => prediction.FrequencySweepR2));
            findings.Show(AgainstLn("Contrast sweep against LN", scores, prediction => prediction.ContrastSweepR2));
        }
        return findings;
    }

    private static Prediction[]? Predict(
        Findings findings,
        int unit,
        FlickerFit fit,
        List<Trial> trials,
        Chirp chirp,
        double frameHz
    )
    {
        var (epoch, ln) = (trials[0].Epoch, fit[FlickerKind.Ln].Model);
        var hold = Math.Max(1, (int)Math.Round(ln.BinSeconds * frameHz));
        double ContrastAt(int frame) =>
            epoch.Scene.Layers.LastOrDefault(layer => frame >= layer.StartFrame && frame < layer.EndFrame) is { } shown
                ? shown.Contrast.At(frame - shown.StartFrame)
                : 0;
        double[] stimulus =
        [
            .. Enumerable
                .Range(0, epoch.StimulusFrames / hold)
                .Select(bin =>
                    Enumerable.Range(epoch.OnsetFrame + (bin * hold), hold).Average(ContrastAt)
                    / Math.Max(1e-6, ln.Contrast)
                ),
        ];
        var psth = SpikeScores.Psth([
            .. trials.Select(trial => FlickerAnalysis.Counts(trial, unit, epoch.OnsetFrame, hold, stimulus.Length)),
        ]);
        var expected = fit.Models.Select(scored => scored.Model.ExpectedCounts(stimulus)).ToList();

        int Bin(double seconds) => Math.Min(stimulus.Length, (int)Math.Round(seconds / ln.BinSeconds));
        Range frequency = Bin(chirp.SweepStartS)..Bin(chirp.SweepStartS + chirp.SweepS),
            contrast = Bin(chirp.RampStartS)..Bin(chirp.RampStartS + chirp.SweepS);
        Prediction[] predictions =
        [
            .. expected.Select(counts => new Prediction(
                SpikeScores.ExplainedVariance(psth[frequency], counts[frequency]),
                SpikeScores.ExplainedVariance(psth[contrast], counts[contrast])
            )),
        ];
        if (predictions[0] is (null, null))
        {
            findings.Add(
                "chirp-prediction",
                unit,
                Fit.NoResponse<Prediction>("the response to both sweeps is constant")
            );
            return null;
        }
        foreach (var kind in Enum.GetValues<FlickerKind>())
            findings.Add(
                $"chirp-{kind.ToString().ToLowerInvariant()}",
                unit,
                Fit.Good(predictions[(int)kind], $"{trials.Count} trials")
            );

        FlickerKind[] drawn = [FlickerKind.Ln, fit.BestSuppressive.Model.Kind];
        Figure Sweep(string title, Range bins) =>
            new(
                title,
                "Time from onset (s)",
                "Rate (spikes/s)",
                [
                    FlickerFigures.Rate(psth[bins], bins.Start.Value, ln.BinSeconds, "Cell", -1),
                    .. drawn.Select(kind =>
                        FlickerFigures.Rate(
                            expected[(int)kind][bins],
                            bins.Start.Value,
                            ln.BinSeconds,
                            FlickerFigures.Name(kind),
                            (int)kind
                        )
                    ),
                ]
            )
            {
                Caption = "The models were fitted to noise alone.",
            };
        findings.Show(unit, () => Sweep("Frequency sweep predicted", frequency));
        findings.Show(unit, () => Sweep("Contrast sweep predicted", contrast));
        return predictions;
    }

    private static Figure AgainstLn(string title, List<Prediction[]> units, Func<Prediction, double?> score) =>
        new(
            title,
            "LN model (R²)",
            "Suppressive model (R²)",
            [
                .. Enum.GetValues<FlickerKind>()
                    .Skip(1)
                    .Select(kind =>
                        Series.Points(
                            units
                                .Where(unit => score(unit[0]) is not null)
                                .Select(unit => (score(unit[0])!.Value, score(unit[(int)kind])!.Value)),
                            FlickerFigures.Name(kind),
                            (int)kind
                        )
                    ),
            ]
        )
        {
            Diagonal = true,
            Caption = "One point a unit and model.",
        };

    private sealed record Prediction(double? FrequencySweepR2, double? ContrastSweepR2);
}
