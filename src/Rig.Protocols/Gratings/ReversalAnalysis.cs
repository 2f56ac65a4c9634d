using Rig.Models;
using Rig.Models.Gratings;

namespace Rig.Experiments.Analyses;

/// <summary>Finds from reversing gratings whether units sum light linearly over space, and on what scale not.</summary>
/// <remarks>
/// A linear cell responds once in each cycle of the reversal (F1). A cell with rectified subunits responds to both
/// reversals (F2), even to bars much finer than its receptive field. F1 and F2 are measured for each bar width and
/// phase. The largest F2 over the largest F1 is the nonlinearity index, and the bar width at which the peak response is
/// halfway up is the spatial scale (Karamanlis and Gollisch 2021).
/// </remarks>
internal static class ReversalAnalysis
{
    /// <summary>The condition that holds the width of a grating's bars in µm.</summary>
    public const string BarKey = "bar_um";

    /// <summary>The condition that holds a grating's spatial phase in degrees, if the protocol varies it.</summary>
    public const string PhaseKey = "phase_deg";

    /// <summary>Fits and draws every unit, and then the population.</summary>
    /// <param name="set">Trials with the condition <see cref="BarKey"/>.</param>
    /// <param name="frequencyHz">Whole cycles a second. A cycle has two reversals.</param>
    public static Findings Analyse(TrialSet set, double frequencyHz)
    {
        var gratings = GroupByGrating(set.Trials);
        var findings = new Findings();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var fits = new List<GratingFit>();
            foreach (var (barUm, trials) in gratings)
                fits.Add(new GratingFit(barUm, PeriodicResponse.Measure(trials, unit, frequencyHz)));
            AddUnit(findings, set, unit, fits, frequencyHz);
        }

        AddPopulation(findings, set.Units);
        return findings;
    }

    /// <summary>The trials of each bar width and phase, with the finest bars first.</summary>
    private static List<(double BarUm, List<Trial> Trials)> GroupByGrating(IReadOnlyList<Trial> trials)
    {
        var groups = trials.GroupBy(trial =>
            (BarUm: trial.Condition(BarKey), Phase: trial.Epoch.Conditions.GetValueOrDefault(PhaseKey))
        );
        var finestFirst = groups.OrderBy(group => group.Key.BarUm);
        return [.. finestFirst.Select(group => (group.Key.BarUm, group.ToList()))];
    }

    private static void AddUnit(Findings findings, TrialSet set, int unit, List<GratingFit> fits, double frequencyHz)
    {
        // Only one grating's harmonics are stored. A failed fit ranks below any good one.
        var withLargestF2 = fits.MaxBy(grating => grating.Fit.Value?.F2.Magnitude.Value ?? double.NegativeInfinity)!;
        PeriodicResponse.Add(findings, unit, withLargestF2.Fit);

        var bars = GoodResponsesByWidth(fits);
        if (bars.Count == 0)
            return;

        var nonlinearity = GratingNonlinearity.Of([.. bars.SelectMany(bar => bar.Phases)]);
        findings.Add("grating-nonlinearity", unit, nonlinearity);

        var rateUnit = RateUnit.Of(set.Trials[0], unit);
        var hasSeveralWidths = fits.DistinctBy(grating => grating.BarUm).Count() > 1;
        findings.Show(unit, () => ReversalFigures.Cycles(bars, frequencyHz, rateUnit, hasSeveralWidths));
        if (!hasSeveralWidths)
            return;

        var scale = FitScale(fits, set.Known.Of<GratingScale>(unit), set.Cancel);
        findings.Add("grating-scale", unit, scale, found => new { found.ScaleUm, found.Rise });
        findings.Show(unit, () => ReversalFigures.F1AndF2(bars, nonlinearity, rateUnit));
        if (scale.IsGood)
            findings.Show(unit, () => ReversalFigures.Scale(bars, scale.Value, rateUnit));
    }

    private static List<BarResponses> GoodResponsesByWidth(List<GratingFit> fits)
    {
        var good = fits.Where(grating => grating.Fit.IsGood);
        var byWidth = good.GroupBy(grating => grating.BarUm, grating => grating.Fit.Value!);
        return [.. byWidth.Select(phases => new BarResponses(phases.Key, [.. phases]))];
    }

    private static Fit<GratingScale> FitScale(List<GratingFit> fits, GratingScale? earlier, CancellationToken cancel)
    {
        // A grating that drew no spike has no harmonics, but it counts, with a peak response of 0.
        var measured = fits.Where(grating => grating.Fit.Verdict != Verdict.TooLittleData);
        return GratingScale.Of([.. measured.Select(grating => (grating.BarUm, grating.Fit.Value))], earlier, cancel);
    }

    private static void AddPopulation(Findings findings, IReadOnlyList<int> units)
    {
        var points = new List<(double ScaleUm, double Index)>();
        foreach (var unit in units)
        {
            var nonlinearity = findings.Of<GratingNonlinearity>(unit);
            var scale = findings.Of<GratingScale>(unit);
            if (nonlinearity is not null && scale is not null)
                points.Add((scale.ScaleUm.Value, nonlinearity.Index.Value));
        }

        if (points.Count > 1)
            findings.Show(ReversalFigures.Population(points));
    }

    /// <summary>One unit's harmonics, good or not, for one bar width at one phase.</summary>
    private sealed record GratingFit(double BarUm, Fit<Harmonics> Fit);
}
