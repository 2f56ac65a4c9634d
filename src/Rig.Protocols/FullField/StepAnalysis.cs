using Rig.Core;
using Rig.Models.Population;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Sorts units into ON, OFF and ON-OFF by their responses to steps of light.</summary>
/// <remarks>
/// Each step is cut into a few slices of time, and the response is measured in each. <see cref="StepPreference"/> then
/// compares the steps up with the steps down. The slices tell an ON-OFF cell from one that fires whatever is shown.
/// </remarks>
public static class StepAnalysis
{
    /// <summary>The condition that holds a step's Weber contrast.</summary>
    internal const string ContrastKey = "contrast";

    /// <summary>Fits each unit, and draws the population.</summary>
    /// <param name="units">The ids of the units to fit.</param>
    /// <param name="responses">
    /// Gives a unit's responses to the steps up (true) or down (false), as <see cref="StepPreference.Of"/> takes them.
    /// </param>
    /// <param name="responseUnit">What the responses are measured in, such as "spikes", for the figure's axes.</param>
    /// <param name="cancel">Ends the analysis early, with an exception.</param>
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
            var toStepsUp = responses(unit, true);
            var toStepsDown = responses(unit, false);
            findings.Add("on-off", unit, StepPreference.Of(toStepsUp, toStepsDown));
        }

        var preferences = units.Select(findings.Of<StepPreference>).OfType<StepPreference>().ToList();
        if (preferences.Count > 1)
            findings.Show(PopulationFigure(preferences, responseUnit));
        return findings;
    }

    /// <summary>Classifies the units of a step of the run, and draws their responses in time.</summary>
    internal static Findings Analyse(TrialSet set)
    {
        var shown = set.Trials.Where(trial => trial.StimulusEndSeconds > 0);
        var trialsByIsUp = shown.ToLookup(trial => trial.Condition(ContrastKey) > 0);
        IReadOnlyList<double[]> ResponsesOf(int unit, bool isUp) =>
            [.. trialsByIsUp[isUp].Select(trial => ResponseInSlices(trial, unit))];

        var findings = Classify(set.Units, ResponsesOf, set.Trials[0].ResponseUnit, set.Cancel);
        foreach (var unit in set.Units.Take(Findings.MostUnitsDrawn))
        {
            foreach (var figure in TrialOverview.Responses(set.Trials, unit, [ContrastKey]))
                findings.Show(unit, () => figure);
        }
        return findings;
    }

    private static double[] ResponseInSlices(Trial trial, int unit)
    {
        var slices = StepPreference.Slices(from: 0, to: trial.StimulusEndSeconds);
        return [.. slices.Select(slice => trial.Response(slice.From.Seconds(), slice.To.Seconds(), unit))];
    }

    private static Figure PopulationFigure(List<StepPreference> preferences, string responseUnit)
    {
        var kinds = preferences.GroupBy(cell => cell.Kind).OrderBy(kind => kind.Key, StringComparer.Ordinal);
        var series = new List<Series>();
        foreach (var kind in kinds)
        {
            var points = kind.Select(cell => (cell.OnResponse.Value, cell.OffResponse.Value));
            series.Add(Series.Points(points, $"{kind.Key} ({kind.Count()})", colour: series.Count));
        }

        return new Figure("ON and OFF responses", $"Step up ({responseUnit})", $"Step down ({responseUnit})", series)
        {
            Diagonal = true,
            Caption = "One point a unit.",
        };
    }
}
