using Rig.Models;
using Rig.Models.Flicker;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>Fits the LN model and three models of suppression to responses to full-field noise (Shahidi et al. 2025).</summary>
public static class FlickerAnalysis
{
    /// <summary>The lowest rate of a selected unit in mouse and marmoset.</summary>
    public const double LowestRateHz = 5;

    /// <summary>The name under which a model's fit is kept.</summary>
    internal static string ModelName(FlickerKind kind) => $"flicker-{kind.ToString().ToLowerInvariant()}";

    /// <summary>Adds one unit's fits and figures.</summary>
    public static Fit<FlickerFit> Add(
        Findings findings,
        int unit,
        FlickerData data,
        int lags,
        double lowestRateHz,
        FlickerFit? earlier,
        CancellationToken cancel
    )
    {
        var triggered = SpikeTriggered.Of(data, lags);
        findings.Add("spike-triggered-covariance", unit, triggered, found => new
        {
            found.Spikes,
            LargestVariance = found.Variances[0],
            SmallestVariance = found.Variances[^1],
        });
        if (triggered.IsGood)
            findings.Show(unit, () => FlickerFigures.Triggered(triggered.Value, data.BinSeconds));

        var fit = FlickerFit.Of(data, lags, earlier, cancel);
        findings.Add("flicker-comparison", unit, fit, all => new
        {
            ExcessBitsPerSpike = all.BestSuppressive.BitsPerSpike.Value - all[FlickerKind.Ln].BitsPerSpike.Value,
        });
        if (!fit.IsGood)
            return fit;
        foreach (var scored in fit.Value.Models)
        {
            findings.Add(ModelName(scored.Model.Kind), unit, Fit.Good(scored, fit.Reason), _ => new
            {
                scored.BitsPerSpike,
                scored.MeanRateBitsPerSpike,
                scored.TrainingBitsPerSpike,
                scored.PoissonExplainedVariance,
                Best = scored == fit.Value.Best,
            });
        }
        var selection = UnitSelection.Of(data, fit.Value);
        var failures = selection.Failures(lowestRateHz).ToList();
        findings.Add(
            "unit-selection",
            unit,
            Fit.Good(selection, failures.Count == 0 ? "selected" : $"left out: {string.Join(", ", failures)}"),
            _ => new
            {
                Selected = failures.Count == 0,
                selection.RateHz,
                selection.Reliability,
                selection.Drift,
                selection.OnOff,
                selection.HeldOutShare,
            }
        );
        foreach (var figure in FlickerFigures.OfUnit(fit.Value, data))
            findings.Show(unit, () => figure);
        return fit;
    }

    internal static Findings Analyse(TrialSet set, double filterSeconds, double lowestRateHz)
    {
        // A trial shown again after a fault is the same noise, so the longest showing is enough.
        var trial = Enumerable.Reverse(set.Trials).MaxBy(shown => shown.FrameCount)!;
        var layer = trial.Epoch.Scene.Layers[0];
        var pattern = (NoisePattern)layer.Pattern;
        var updates = Math.Max(0, Math.Min(layer.EndFrame, trial.FrameCount) - layer.StartFrame) / pattern.Hold;
        var (noise, binSeconds) = (new NoiseSequence(pattern), pattern.Hold / set.Screen.FrameHz);
        double[] stimulus = [.. Enumerable.Range(0, updates).Select(update => (double)noise.At(update)[0])];
        var lags = (int)Math.Clamp(Math.Round(filterSeconds / binSeconds), FlickerFit.FewestLags, FlickerFit.MostLags);

        var (findings, fits) = (new Findings(), new List<(FlickerFit Fit, bool Selected)>());
        var counts = set.Units.Select(unit => Counts(trial, unit, layer.StartFrame, pattern.Hold, updates)).ToList();
        var kept = DuplicateUnits.Find(counts, set.Cancel);
        foreach (var (i, unit) in set.Units.Index())
        {
            set.Cancel.ThrowIfCancellationRequested();
            if (trial.IsCharge(unit))
            {
                findings.Add(
                    "flicker-comparison",
                    unit,
                    Fit.TooLittleData<FlickerFit>("the models need spikes, and the response is a current")
                );
                continue;
            }
            var data = new FlickerData(
                stimulus,
                counts[i],
                binSeconds,
                layer.Contrast.At(0),
                pattern.RunningUpdates,
                pattern.FrozenUpdates
            );
            if (
                Add(findings, unit, data, lags, lowestRateHz, set.Known.Of<FlickerFit>(unit), set.Cancel).Value is
                { } fit
            )
                fits.Add((fit, !findings.Of<UnitSelection>(unit)!.Failures(lowestRateHz).Any()));
            if (kept[i] != i)
                findings.Add(
                    "duplicate-unit",
                    unit,
                    Fit.Good(new { OfUnit = set.Units[kept[i]] }, $"responds much as unit {set.Units[kept[i]]} does")
                );
        }
        if (fits.Count > 1)
            findings.Show(FlickerFigures.AgainstLn(fits));
        return findings;
    }

    /// <summary>Spikes in bins of whole frames, as the photodiode saw them.</summary>
    internal static double[] Counts(Trial trial, int unit, int startFrame, int hold, int bins) =>
        bins == 0
            ? []
            : FlickerData.Count(
                [.. Enumerable.Range(0, bins + 1).Select(bin => trial.FrameSeconds(startFrame + (bin * hold)))],
                trial.SpikeTimes(unit)
            );
}
