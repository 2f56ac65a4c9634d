using Rig.Core;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>
/// What can be shown of any trials: a raster or the mean currents, and the response against whatever was varied.
/// </summary>
public static class TrialOverview
{
    private const int MostColours = 8;
    private const int LongestLabel = 200;
    private const int MostRasterTrials = 200;
    private const int MostTracePoints = 1000;
    private const double CurrentBinSeconds = 0.002;
    private const double SpikeBinSeconds = 0.025;

    /// <summary>Responses lag the light, so they are counted for this long after it goes off.</summary>
    private const double LatencySeconds = 0.05;

    /// <summary>
    /// Draws each unit's <see cref="Responses"/>, and its response against each condition. It fits nothing.
    /// </summary>
    /// <param name="set">The trials and units.</param>
    /// <param name="keys">The conditions that were varied; by default, the first that takes several values.</param>
    public static Findings Analyse(TrialSet set, IReadOnlyList<string>? keys = null)
    {
        var findings = new Findings();
        var variedKeys = keys ?? FirstVariedKey(set.Trials);
        foreach (var unit in set.Units.Take(Findings.MostUnitsDrawn))
        {
            foreach (var figure in Responses(set.Trials, unit, variedKeys))
                findings.Show(unit, () => figure);
            foreach (var key in variedKeys)
                findings.Show(unit, () => TuningCurve(set.Trials, key, unit));
        }
        return findings;
    }

    /// <summary>A raster and a PSTH, or in voltage clamp the mean currents, of the last 200 trials.</summary>
    /// <param name="trials">At least one.</param>
    /// <param name="unit">The unit to draw.</param>
    /// <param name="keys">The trials are grouped by the first of these; by default, by the first that varies.</param>
    public static IEnumerable<Figure> Responses(
        IReadOnlyList<Trial> trials,
        int unit,
        IReadOnlyList<string>? keys = null
    )
    {
        var variedKeys = keys ?? FirstVariedKey(trials);
        var key = variedKeys.Count > 0 ? variedKeys[0] : null;
        var groups = GroupByCondition(trials.TakeLast(MostRasterTrials), key);
        var caption = key is null ? null : $"Grouped by {key}.";

        var isCurrent = trials[0].IsCharge(unit);
        if (!isCurrent)
        {
            var raster = Charts.Raster(key is null ? "Raster" : $"Raster by {key}", unit, groups);
            yield return raster with
            {
                Caption = caption,
            };
        }
        var means = MeanTimeCourses(unit, isCurrent, groups);
        yield return means with
        {
            Caption = caption,
        };
    }

    /// <summary>A list of one key, or an empty list if every trial has the same conditions.</summary>
    private static List<string> FirstVariedKey(IReadOnlyList<Trial> trials)
    {
        foreach (var key in trials[^1].Epoch.Conditions.Keys)
        {
            var values = trials.Select(trial => ConditionOf(trial, key)).Distinct().ToList();
            var fitsInLegend = values.TrueForAll(value => value is not string { Length: > LongestLabel });
            if (values.Count > 1 && fitsInLegend)
                return [key];
        }
        return [];
    }

    private static List<(string Label, IEnumerable<Trial> Trials)> GroupByCondition(
        IEnumerable<Trial> trials,
        string? key
    )
    {
        var byValue = trials
            .GroupBy(trial => key is null ? "" : ConditionOf(trial, key))
            .OrderBy(group => group.Key as double?)
            .ThenBy(group => group.Key as string)
            .ToList();

        // With too many values to tell apart, neighbouring ones share a colour.
        var valuesPerColour = ((byValue.Count - 1) / MostColours) + 1;
        var groups = new List<(string Label, IEnumerable<Trial> Trials)>();
        foreach (var neighbours in byValue.Chunk(valuesPerColour))
        {
            var lowest = Format(neighbours[0].Key);
            var label = neighbours.Length == 1 ? lowest : $"{lowest} to {Format(neighbours[^1].Key)}";
            groups.Add((label, neighbours.SelectMany(group => group)));
        }
        return groups;
    }

    private static Figure MeanTimeCourses(
        int unit,
        bool isCurrent,
        IEnumerable<(string Label, IEnumerable<Trial> Trials)> groups
    )
    {
        // Currents are drawn as is the custom: inward is down.
        var sign = isCurrent ? -1 : 1;
        var shortestBinSeconds = isCurrent ? CurrentBinSeconds : SpikeBinSeconds;

        var series = new List<Series>();
        var stimulusMs = 0.0;
        foreach (var (label, trials) in groups)
        {
            var binSeconds = Math.Max(shortestBinSeconds, trials.Max(trial => trial.EndSeconds) / MostTracePoints);
            var courses = trials.Select(trial => trial.Course(binSeconds, unit)).ToList();
            var bins = courses.Min(course => course.Length);

            var points = new List<(double TimeMs, double Mean)>();
            for (var bin = 0; bin < bins; bin++)
                points.Add((1000 * (bin + 0.5) * binSeconds, sign * courses.Average(course => course[bin])));
            series.Add(Series.Line(points, label, colour: series.Count));
            stimulusMs = 1000 * trials.Last().StimulusEndSeconds;
        }

        var title = isCurrent ? "Mean current" : "PSTH";
        var yLabel = isCurrent ? "Current from baseline (pA)" : "Rate (spikes/s)";
        return new Figure(title, "Time from onset (ms)", yLabel, series) { Shaded = [0, stimulusMs] };
    }

    private static Figure TuningCurve(IReadOnlyList<Trial> trials, string key, int unit)
    {
        // A condition that is a word, not a number, is placed by its rank in the alphabet.
        var words = trials.Select(trial => ConditionOf(trial, key)).OfType<string>().Distinct().Order().ToList();
        double PositionOf(object condition) => condition as double? ?? words.IndexOf((string)condition);

        var points = trials.Select(trial => (PositionOf(ConditionOf(trial, key)), ResponsePerSecond(trial, unit)));
        var yLabel = trials[0].IsCharge(unit)
            ? "Inward current during the stimulus (pA)"
            : "Rate during the stimulus (spikes/s)";
        return new Figure($"Response by {key}", Charts.AxisLabel(key), yLabel, Charts.Means(points))
        {
            Categories = words.Count > 0 ? words : null,
        };
    }

    private static double ResponsePerSecond(Trial trial, int unit)
    {
        var endSeconds = Math.Min(trial.EndSeconds, trial.StimulusEndSeconds + LatencySeconds);
        return endSeconds > 0 ? trial.Response(0.Ms(), endSeconds.Seconds(), unit) / endSeconds : 0;
    }

    private static object ConditionOf(Trial trial, string key) => trial.Epoch.Conditions.GetValueOrDefault(key, "");

    private static string Format(object condition) => condition is double number ? $"{number:G3}" : $"{condition}";
}
