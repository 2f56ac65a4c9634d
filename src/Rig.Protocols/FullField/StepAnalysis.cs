using Rig.Core;
using Rig.Models.Population;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Sorts units into ON, OFF and ON-OFF by their responses to steps of light.</summary>
public static class StepAnalysis
{
    /// <summary>Fits each unit, and draws the population.</summary>
    /// <param name="responses">A unit's responses to the steps up (true) or down, as <see cref="StepPreference.Of"/> takes them.</param>
    public static Findings Classify(
        IReadOnlyList<int> units,
        Func<int, bool, IReadOnlyList<double[]>> responses,
        string responseUnit,
        CancellationToken cancel
    )
    {
        var findings = new Findings();
        foreach (var unit in units)
        {
            cancel.ThrowIfCancellationRequested();
            findings.Add("on-off", unit, StepPreference.Of(responses(unit, true), responses(unit, false)));
        }
        var cells = units.Select(findings.Of<StepPreference>).OfType<StepPreference>().ToList();
        var kinds = cells
            .GroupBy(cell => cell.Kind)
            .OrderBy(kind => kind.Key, StringComparer.Ordinal)
            .Select(
                (kind, colour) =>
                    Series.Points(
                        kind.Select(cell => (cell.OnResponse.Value, cell.OffResponse.Value)),
                        $"{kind.Key} ({kind.Count()})",
                        colour
                    )
            );
        if (cells.Count > 1)
        {
            findings.Show(
                new Figure(
                    "ON and OFF responses",
                    $"Step up ({responseUnit})",
                    $"Step down ({responseUnit})",
                    [.. kinds]
                )
                {
                    Diagonal = true,
                    Caption = "One point a unit.",
                }
            );
        }
        return findings;
    }

    internal static Findings Analyse(TrialSet set)
    {
        var steps = set
            .Trials.Where(trial => trial.StimulusEndSeconds > 0)
            .ToLookup(trial => trial.Condition("contrast") > 0);
        static double[] Sliced(Trial trial, int unit) =>
            [
                .. StepPreference
                    .Slices(0, trial.StimulusEndSeconds)
                    .Select(slice => trial.Response(slice.From.Seconds(), slice.To.Seconds(), unit)),
            ];
        var findings = Classify(
            set.Units,
            (unit, up) => [.. steps[up].Select(trial => Sliced(trial, unit))],
            set.Trials[0].ResponseUnit,
            set.Cancel
        );
        foreach (var unit in set.Units.Take(Findings.MostUnitsDrawn))
        {
            foreach (var figure in TrialOverview.Responses(set.Trials, unit, ["contrast"]))
                findings.Show(unit, () => figure);
        }
        return findings;
    }
}
