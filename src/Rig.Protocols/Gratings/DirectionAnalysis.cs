using Rig.Core;
using Rig.Models;
using Rig.Models.Gratings;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Measures how selective units are for the direction and the orientation of a moving stimulus.</summary>
/// <remarks>
/// Each trial is reduced to one response. <see cref="DirectionTuning"/> sums those as vectors, which gives a direction
/// selectivity index (DSI) and an orientation selectivity index (OSI), and tests both by permutation.
/// </remarks>
public static class DirectionAnalysis
{
    /// <summary>The condition that holds the direction of motion, in degrees anticlockwise from +x.</summary>
    internal const string DirectionKey = "direction_deg";

    private const int Grey = -1;

    /// <summary>Fits and draws each unit's tuning, and then draws the population's.</summary>
    /// <param name="units">The ids of the units to fit.</param>
    /// <param name="responses">Gives the direction, in degrees, and a unit's response in each trial.</param>
    /// <param name="responseUnit">What the responses are measured in, such as "spikes/s", for the figures.</param>
    /// <param name="cancel">Ends the analysis early, with an exception.</param>
    public static Findings Tuning(
        IReadOnlyList<int> units,
        Func<int, IReadOnlyList<(double DirectionDeg, double Response)>> responses,
        string responseUnit,
        CancellationToken cancel
    )
    {
        var findings = new Findings();
        foreach (var unit in units)
        {
            cancel.ThrowIfCancellationRequested();
            var points = responses(unit);
            var fit = DirectionTuning.Of(points);
            findings.Add("direction-tuning", unit, fit);
            findings.Show(unit, () => TuningFigure(points, fit, responseUnit));
        }

        var tunings = units.Select(findings.Of<DirectionTuning>).OfType<DirectionTuning>().ToList();
        if (tunings.Count > 1)
            findings.Show(PopulationFigure(tunings));
        return findings;
    }

    /// <summary>Analyses drifting gratings, by the mean rate or current while each drifts.</summary>
    /// <param name="set">Trials with the condition <see cref="DirectionKey"/>.</param>
    /// <param name="skipSeconds">The time that is left out at the start of each trial.</param>
    internal static Findings AnalyseGratings(TrialSet set, double skipSeconds)
    {
        double MeanRate(Trial trial, int unit)
        {
            var response = trial.Response(skipSeconds.Seconds(), trial.StimulusEndSeconds.Seconds(), unit);
            return response / (trial.StimulusEndSeconds - skipSeconds);
        }

        var longEnough = set.Trials.Where(trial => trial.StimulusEndSeconds > skipSeconds).ToList();
        return TuningWithRasters(set, longEnough, MeanRate, RateUnit.Of(set.Trials[0]));
    }

    /// <summary>Analyses a moving bar by the response to each whole sweep, with the noise that units share.</summary>
    internal static Findings AnalyseBar(TrialSet set)
    {
        var findings = TuningWithRasters(set, set.Trials, SweepResponse, set.Trials[0].ResponseUnit);

        var byDirection = set.Trials.GroupBy(DirectionOf).OrderBy(trials => trials.Key);
        var directions = byDirection.Select(trials => trials.ToList()).ToList();
        SharedNoiseAnalysis.Add(findings, set, directions, SweepResponse);
        return findings;
    }

    private static double DirectionOf(Trial trial) => trial.Condition(DirectionKey);

    private static double SweepResponse(Trial trial, int unit)
    {
        var endSeconds = Math.Max(0, trial.StimulusEndSeconds);
        return trial.Response(0.Ms(), endSeconds.Seconds(), unit);
    }

    private static Findings TuningWithRasters(
        TrialSet set,
        IReadOnlyList<Trial> fittedTrials,
        Func<Trial, int, double> responseOf,
        string responseUnit
    )
    {
        IReadOnlyList<(double DirectionDeg, double Response)> ResponsesOf(int unit) =>
            [.. fittedTrials.Select(trial => (DirectionOf(trial), responseOf(trial, unit)))];

        var findings = Tuning(set.Units, ResponsesOf, responseUnit, set.Cancel);
        foreach (var unit in set.Units)
            findings.Show(unit, () => TrialOverview.Responses(set.Trials, unit, [DirectionKey]).First());
        return findings;
    }

    private static Figure TuningFigure(
        IReadOnlyList<(double DirectionDeg, double Response)> points,
        Fit<DirectionTuning> fit,
        string responseUnit
    )
    {
        var caption = fit.Value is { } tuning
            ? $"DSI {tuning.Dsi} (p = {tuning.DsiP:G2}), OSI {tuning.Osi} (p = {tuning.OsiP:G2})."
            : $"No index: {fit.Reason}.";
        var means = Charts.Means(points);
        return new Figure("Direction tuning", "Direction of motion (°)", $"Response ({responseUnit})", means)
        {
            Caption = caption,
        };
    }

    private static Figure PopulationFigure(List<DirectionTuning> tunings)
    {
        var series = new List<Series>();
        void AddGroup(string label, int colour, Predicate<DirectionTuning> belongs)
        {
            var members = tunings.FindAll(belongs);
            var points = members.Select(tuning => (tuning.Dsi.Value, tuning.Osi.Value));
            if (members.Count > 0)
                series.Add(Series.Points(points, label, colour));
        }

        AddGroup("Neither", Grey, tuning => !tuning.DirectionSelective && !tuning.OrientationSelective);
        AddGroup("Direction", colour: 0, tuning => tuning.DirectionSelective);
        AddGroup("Orientation", colour: 1, tuning => tuning.OrientationSelective);
        return new Figure("Direction and orientation selectivity", "DSI", "OSI", series)
        {
            Caption = "One point a unit. Selective units have an index above 0.25 that is significant at 1%.",
        };
    }
}
