using Rig.Models;
using Rig.Models.Flicker;

namespace Rig.Experiments.Analyses;

/// <summary>
/// Fits the linear-nonlinear (LN) model and three models of suppression to the responses to full-field noise (Shahidi
/// et al. 2025).
/// </summary>
/// <remarks>
/// The noise is made again from its stored seeds, and spikes are counted in bins of one update. Each unit gets its
/// spike-triggered covariance, the four models with their scores on held-out noise, and the paper's criteria for
/// selecting units. Units whose responses are so alike that they may be one cell are marked, but are all fitted.
/// </remarks>
public static class FlickerAnalysis
{
    /// <summary>The lowest mean rate of a selected unit in mouse and marmoset, in spikes/s.</summary>
    public const double LowestRateHz = 5;

    private const string ComparisonName = "flicker-comparison";

    /// <summary>Fits one unit, and adds its fits and figures to an analysis.</summary>
    /// <param name="findings">Where the fits and figures go.</param>
    /// <param name="unit">The id under which they are listed.</param>
    /// <param name="data">The stimulus and the unit's spike counts.</param>
    /// <param name="lags">The length of the filters, in bins.</param>
    /// <param name="lowestRateHz">A unit with a lower mean rate, in spikes/s, is fitted but not selected.</param>
    /// <param name="earlier">An earlier fit of this unit from which to start, or null.</param>
    /// <param name="cancel">Ends the fit early, with an exception.</param>
    /// <returns>The four models, or the reason why they could not be fitted.</returns>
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
        AddSpikeTriggered(findings, unit, data, lags);

        var fit = FlickerFit.Of(data, lags, earlier, cancel);
        findings.Add(ComparisonName, unit, fit, ComparisonNumbers);
        if (!fit.IsGood)
            return fit;

        AddModels(findings, unit, fit.Value, fit.Reason);
        AddSelection(findings, unit, UnitSelection.Of(data, fit.Value), lowestRateHz);
        foreach (var figure in FlickerFigures.OfUnit(fit.Value, data))
            findings.Show(unit, () => figure);
        return fit;
    }

    /// <summary>Fits every unit of a step of full-field noise, and then compares the models over all units.</summary>
    internal static Findings Analyse(TrialSet set, double filterSeconds, double lowestRateHz)
    {
        var showings = new FlickerShowings(set.Trials);
        var dataOfUnits = showings.Read(set.Units, set.Screen.FrameHz, filterSeconds);
        var keptIndices = DuplicateUnits.Find(dataOfUnits.ConvertAll(data => data.Kept(data.Counts)), set.Cancel);

        var findings = new Findings();
        var fitted = new List<FlickerFit>();
        var selected = new List<FlickerFit>();
        foreach (var (index, unit) in set.Units.Index())
        {
            set.Cancel.ThrowIfCancellationRequested();
            if (set.Trials[0].IsCharge(unit))
            {
                var refusal = Fit.TooLittleData<FlickerFit>("the models need spikes, and the response is a current");
                findings.Add(ComparisonName, unit, refusal);
                continue;
            }

            var data = dataOfUnits[index];
            var lags = FlickerShowings.LagsIn(filterSeconds, data.BinSeconds);
            var fit = Add(findings, unit, data, lags, lowestRateHz, set.Known.Of<FlickerFit>(unit), set.Cancel);
            if (fit.IsGood)
            {
                fitted.Add(fit.Value);
                var failures = findings.Of<UnitSelection>(unit)!.Failures(lowestRateHz);
                if (!failures.Any())
                    selected.Add(fit.Value);
            }

            if (keptIndices[index] != index)
                AddDuplicate(findings, unit, keptUnit: set.Units[keptIndices[index]]);
        }

        if (fitted.Count > 1)
            findings.Show(FlickerFigures.AgainstLn(fitted, selected));
        if (set.Trials.Count > showings.Count)
            findings.NoteLeftOut($"only the longest of {set.Trials.Count - showings.Count + 1} showings was fitted");
        if (!showings.ShareFrozenBlock)
            findings.NoteLeftOut("the frozen blocks differ, so the PSTH and the reliability are the first showing's");
        return findings;
    }

    private static void AddSpikeTriggered(Findings findings, int unit, FlickerData data, int lags)
    {
        var fit = SpikeTriggered.Of(data, lags);
        findings.Add("spike-triggered-covariance", unit, fit, CovarianceNumbers);
        if (fit.IsGood)
            findings.Show(unit, () => FlickerFigures.SpikeTriggeredStimuli(fit.Value, data.BinSeconds));
    }

    private static object CovarianceNumbers(SpikeTriggered triggered) =>
        new
        {
            triggered.Spikes,
            LargestVariance = triggered.Variances[0],
            SmallestVariance = triggered.Variances[^1],
        };

    private static object ComparisonNumbers(FlickerFit fit)
    {
        var suppressiveBits = fit.BestSuppressive.BitsPerSpike.Value;
        var lnBits = fit[FlickerKind.Ln].BitsPerSpike.Value;
        return new { ExcessBitsPerSpike = suppressiveBits - lnBits };
    }

    private static void AddModels(Findings findings, int unit, FlickerFit fit, string reason)
    {
        foreach (var scored in fit.Models)
        {
            var name = $"flicker-{scored.Model.Kind.ToString().ToLowerInvariant()}";
            var numbers = new
            {
                scored.BitsPerSpike,
                scored.MeanRateBitsPerSpike,
                scored.TrainingBitsPerSpike,
                scored.PoissonExplainedVariance,
                Best = scored == fit.Best,
            };
            findings.Add(name, unit, Fit.Good(scored, reason), _ => numbers);
        }
    }

    private static void AddSelection(Findings findings, int unit, UnitSelection selection, double lowestRateHz)
    {
        var failures = selection.Failures(lowestRateHz).ToList();
        var isSelected = failures.Count == 0;
        var reason = isSelected ? "selected" : $"left out: {string.Join(", ", failures)}";
        var numbers = new
        {
            Selected = isSelected,
            selection.RateHz,
            selection.Reliability,
            selection.Drift,
            selection.OnOff,
            selection.HeldOutShare,
        };
        findings.Add("unit-selection", unit, Fit.Good(selection, reason), _ => numbers);
    }

    private static void AddDuplicate(Findings findings, int unit, int keptUnit)
    {
        var duplicate = Fit.Good(new { OfUnit = keptUnit }, $"responds much as unit {keptUnit} does");
        findings.Add("duplicate-unit", unit, duplicate);
    }
}
