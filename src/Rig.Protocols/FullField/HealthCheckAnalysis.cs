using Rig.Models.Gratings;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Finds which units follow a sinusoidal flicker.</summary>
/// <remarks>
/// A unit follows the flicker, and has a good fit, if its response at the flicker's frequency (F1) is significant at
/// 1%. The figures also show the units whose F1 could be measured but is not significant.
/// </remarks>
internal static class HealthCheckAnalysis
{
    /// <summary>Fits and draws every unit, and then ranks the units by F1.</summary>
    public static Findings Analyse(TrialSet set, double frequencyHz)
    {
        var findings = new Findings();
        var measured = new List<Harmonics>();
        var followingUnits = 0;
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var fit = PeriodicResponse.Measure(set.Trials, unit, frequencyHz);
            var significantFit = Harmonics.RequireF1(fit);
            PeriodicResponse.Add(findings, unit, significantFit);
            if (significantFit.IsGood)
                followingUnits++;

            if (fit.IsGood)
            {
                measured.Add(fit.Value);
                findings.Show(unit, () => CycleFigure(fit.Value, frequencyHz, RateUnit.Of(set.Trials[0], unit)));
            }
        }

        if (set.Units.Count > 1 && measured.Count > 0)
            findings.Show(RankFigure(set, measured, followingUnits));
        return findings;
    }

    private static Figure CycleFigure(Harmonics response, double frequencyHz, string rateUnit)
    {
        var figure = PeriodicResponse.CycleFigure([(Label: "", response)], frequencyHz, rateUnit);
        return figure with { Caption = $"F1 {response.F1.Magnitude}, p = {response.F1.P:G2}." };
    }

    private static Figure RankFigure(TrialSet set, List<Harmonics> measured, int followingUnits)
    {
        var largestFirst = measured.Select(response => response.F1.Magnitude).OrderByDescending(f1 => f1.Value);
        var points = largestFirst.Select((f1, index) => (Rank: index + 1.0, f1.Value, f1.StandardError));

        var rateUnit = RateUnit.Of(set.Trials[0], set.Units[0]);
        return new Figure("Response to the flicker", "Unit (rank)", $"F1 ({rateUnit})", [Series.WithErrors(points)])
        {
            Caption = $"F1 is significant at 1% in {followingUnits} of {set.Units.Count} units.",
        };
    }
}
