using Rig.Core;
using Rig.Models.Gratings;
using Rig.Models.Population;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Direction and orientation selectivity and, for a moving bar, the noise that cells share.</summary>
public static class DirectionAnalysis
{
    private const string Key = "direction_deg";
    private const int MostUnitsPaired = 12;
    private const int MostUnitsDecoded = 8;

    /// <summary>Fits and draws each unit's tuning, and the population's.</summary>
    /// <param name="responses">A unit's response in each trial, in <paramref name="responseUnit"/>.</param>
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
            var trials = responses(unit);
            var fit = DirectionTuning.Of(trials);
            findings.Add("direction-tuning", unit, fit);
            findings.Show(unit, () =>
                new Figure(
                    "Direction tuning",
                    "Direction of motion (°)",
                    $"Response ({responseUnit})",
                    Charts.Means(trials)
                )
                {
                    Caption = fit.Value is { } t
                        ? $"DSI {t.Dsi} (p = {t.DsiP:G2}), OSI {t.Osi} (p = {t.OsiP:G2})."
                        : $"No index: {fit.Reason}.",
                }
            );
        }
        var tunings = units.Select(findings.Of<DirectionTuning>).OfType<DirectionTuning>().ToList();
        Series Kind(Func<DirectionTuning, bool> belongs, string label, int colour) =>
            Series.Points(tunings.Where(belongs).Select(tuning => (tuning.Dsi.Value, tuning.Osi.Value)), label, colour);
        if (tunings.Count > 1)
        {
            Series[] kinds =
            [
                Kind(t => !t.DirectionSelective && !t.OrientationSelective, "Neither", -1),
                Kind(t => t.DirectionSelective, "Direction", 0),
                Kind(t => t.OrientationSelective, "Orientation", 1),
            ];
            findings.Show(
                new Figure(
                    "Direction and orientation selectivity",
                    "DSI",
                    "OSI",
                    [.. kinds.Where(kind => kind.X.Length > 0)]
                )
                {
                    Caption = "One point a unit. Selective units have an index above 0.25 that is significant at 1%.",
                }
            );
        }
        return findings;
    }

    /// <param name="skipSeconds">Left out at the start of each trial.</param>
    internal static Findings Gratings(TrialSet set, double skipSeconds)
    {
        var trials = set.Trials.Where(trial => trial.StimulusEndSeconds > skipSeconds).ToList();
        double Rate(Trial trial, int unit) =>
            trial.Response(skipSeconds.Seconds(), trial.StimulusEndSeconds.Seconds(), unit)
            / (trial.StimulusEndSeconds - skipSeconds);
        return WithRasters(
            set,
            Tuning(
                set.Units,
                unit => trials.ConvertAll(trial => (trial.Condition(Key), Rate(trial, unit))),
                set.Trials[0].IsCharge() ? "pA" : "spikes/s",
                set.Cancel
            )
        );
    }

    internal static Findings Bar(TrialSet set)
    {
        static double Sweep(Trial trial, int unit) =>
            trial.Response(0.Ms(), Math.Max(0, trial.StimulusEndSeconds).Seconds(), unit);
        var findings = WithRasters(
            set,
            Tuning(
                set.Units,
                unit => [.. set.Trials.Select(trial => (trial.Condition(Key), Sweep(trial, unit)))],
                set.Trials[0].ResponseUnit,
                set.Cancel
            )
        );
        var directions = set.Trials.GroupBy(trial => trial.Condition(Key)).OrderBy(direction => direction.Key).ToList();
        var cells = set
            .Units.Where(unit => findings.Of<DirectionTuning>(unit) is not null)
            .OrderByDescending(unit => findings.Of<DirectionTuning>(unit)!.Dsi.Lower95)
            .Take(MostUnitsPaired)
            .Select(unit =>
                (
                    Unit: unit,
                    Responses: directions
                        .Select(trials => trials.Select(trial => Sweep(trial, unit)).ToArray())
                        .ToArray()
                )
            )
            .ToList();
        if (cells.Count < 2)
            return findings;

        var points = new List<(double MeanResponse, double Correlation)>();
        foreach (
            var (first, second) in cells
                .SelectMany(_ => cells, (first, second) => (first, second))
                .Where(pair => pair.first.Unit < pair.second.Unit)
        )
        {
            var fit = NoiseCorrelation.Of(first.Responses, second.Responses);
            findings.Add($"noise-correlation-with-{second.Unit}", first.Unit, fit);
            points.AddRange(fit.Value?.ByStimulus ?? []);
        }
        var decoded = Math.Clamp(
            FisherInformation.MostCells(directions.Min(trials => trials.Count())),
            2,
            MostUnitsDecoded
        );
        findings.Add(
            "fisher-information",
            -1,
            FisherInformation.Of([.. cells.Take(decoded).Select(cell => cell.Responses)])
        );
        if (points.Count > 0)
            findings.Show(CorrelationFigure(points, set.Trials[0].ResponseUnit));
        return findings;
    }

    private static Figure CorrelationFigure(List<(double MeanResponse, double Correlation)> points, string responseUnit)
    {
        var binned = points
            .OrderBy(point => point.MeanResponse)
            .Chunk(Math.Max(4, (points.Count + 5) / 6))
            .SelectMany(bin => bin.Select(point => (bin.Average(other => other.MeanResponse), point.Correlation)));
        return new Figure(
            "Noise correlations",
            $"Geometric mean response ({responseUnit})",
            "Correlation",
            [Series.Points(points, "A pair in one direction", -1), .. Charts.Means(binned, "Mean")]
        );
    }

    private static Findings WithRasters(TrialSet set, Findings findings)
    {
        foreach (var unit in set.Units)
            findings.Show(unit, () => TrialOverview.Responses(set.Trials, unit, [Key]).First());
        return findings;
    }
}
