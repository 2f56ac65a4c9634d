using Rig.Core;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>What can be shown of any trials: a raster or the mean currents, and the response against whatever was varied.</summary>
public static class TrialOverview
{
    private const int MostGroups = 8;
    private const int MostRasterTrials = 200;
    private const int MostTracePoints = 1000;

    /// <param name="keys">The conditions that were varied; by default, the first that takes several values.</param>
    internal static Findings Analyse(TrialSet set, IReadOnlyList<string>? keys = null)
    {
        var findings = new Findings();
        keys ??= Varied(set.Trials);
        foreach (var unit in set.Units.Take(Findings.MostUnitsDrawn))
        {
            foreach (
                var figure in Responses(set.Trials, unit, keys)
                    .Concat(keys.Select(key => Tuning(set.Trials, key, unit)))
            )
                findings.Show(unit, () => figure);
        }
        return findings;
    }

    /// <summary>A raster and a PSTH, or the mean currents, grouped by the first of the conditions that were varied.</summary>
    public static IEnumerable<Figure> Responses(
        IReadOnlyList<Trial> trials,
        int unit,
        IReadOnlyList<string>? keys = null
    )
    {
        var key = (keys ?? Varied(trials)) is [var first, ..] ? first : null;
        var groups = trials
            .TakeLast(MostRasterTrials)
            .GroupBy(trial => key is null ? "" : Value(trial, key))
            .OrderBy(group => group.Key as double?)
            .ThenBy(group => group.Key as string)
            .ToList();
        // With too many values to tell apart, neighbouring ones share a colour.
        var labelled = groups
            .Chunk(((groups.Count - 1) / MostGroups) + 1)
            .Select(chunk =>
                (
                    chunk.Length == 1 ? Name(chunk[0].Key) : $"{Name(chunk[0].Key)} to {Name(chunk[^1].Key)}",
                    chunk.SelectMany(group => group)
                )
            )
            .ToList();
        var caption = key is null ? null : $"Grouped by {key}.";
        if (!trials[0].IsCharge(unit))
            yield return Charts.Raster(key is null ? "Raster" : $"Raster by {key}", unit, labelled) with
            {
                Caption = caption,
            };
        yield return MeanCourses(unit, trials[0].IsCharge(unit), labelled) with
        {
            Caption = caption,
        };
    }

    private static List<string> Varied(IReadOnlyList<Trial> trials) =>
        [
            .. trials[^1]
                .Epoch.Conditions.Keys.Where(key => trials.Select(trial => Value(trial, key)).Distinct().Skip(1).Any())
                .Take(1),
        ];

    private static Figure MeanCourses(
        int unit,
        bool isCurrent,
        IEnumerable<(string Label, IEnumerable<Trial> Trials)> groups
    )
    {
        var (series, stimulusMs) = (new List<Series>(), 0.0);
        foreach (var (label, trials) in groups)
        {
            var binSeconds = Math.Max(
                isCurrent ? 0.002 : 0.025,
                trials.Max(trial => trial.EndSeconds) / MostTracePoints
            );
            var courses = trials.Select(trial => trial.Course(binSeconds, unit)).ToList();
            stimulusMs = 1000 * trials.Last().StimulusEndSeconds;
            // Drawn as currents are by custom: inward is down.
            series.Add(
                Series.Line(
                    Enumerable
                        .Range(0, courses.Min(course => course.Length))
                        .Select(bin =>
                            (
                                1000 * (bin + 0.5) * binSeconds,
                                (isCurrent ? -1 : 1) * courses.Average(course => course[bin])
                            )
                        ),
                    label,
                    series.Count
                )
            );
        }
        return new Figure(
            isCurrent ? "Mean current" : "PSTH",
            "Time from onset (ms)",
            isCurrent ? "Current from baseline (pA)" : "Rate (spikes/s)",
            series
        )
        {
            Shaded = [0, stimulusMs],
        };
    }

    private static Figure Tuning(IReadOnlyList<Trial> trials, string key, int unit)
    {
        var words = trials.Select(trial => Value(trial, key)).OfType<string>().Distinct().Order().ToList();
        double X(Trial trial) => Value(trial, key) as double? ?? words.IndexOf((string)Value(trial, key));
        // Responses lag the light, so the count goes on a little past its end.
        double PerSecond(Trial trial) =>
            Math.Min(trial.EndSeconds, trial.StimulusEndSeconds + 0.05) is > 0 and var end
                ? trial.Response(0.Ms(), end.Seconds(), unit) / end
                : 0;
        var label = trials[0].IsCharge(unit)
            ? "Inward current during the stimulus (pA)"
            : "Rate during the stimulus (spikes/s)";
        return new Figure(
            $"Response by {key}",
            Charts.AxisLabel(key),
            label,
            Charts.Means(trials.Select(trial => (X(trial), PerSecond(trial))))
        )
        {
            Categories = words.Count > 0 ? words : null,
        };
    }

    private static object Value(Trial trial, string key) => trial.Epoch.Conditions.GetValueOrDefault(key, "");

    private static string Name(object value) => value is double number ? $"{number:G3}" : $"{value}";
}
