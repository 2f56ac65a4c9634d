using Rig.Models;
using Rig.Models.Gratings;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Finds units that respond when a shift of a grating ends on the image from which it started.</summary>
/// <remarks>
/// Each trial is a shift and the fixation that follows it. <see cref="RecurrenceSensitivity"/> compares the responses
/// from 50 to 200 ms into the fixation, after shifts that end on the same image and on its reverse (Karamanlis and
/// Gollisch 2021).
/// </remarks>
internal static class RecurrenceAnalysis
{
    /// <summary>The condition that holds the grating's position before a shift, in quarters of a period.</summary>
    public const string FromKey = "from";

    /// <summary>The condition that holds its position after the shift.</summary>
    public const string ToKey = "to";

    private const int Grey = -1;
    private const double BinSeconds = 0.01;

    // These bins are counted from the start of the fixation.
    private const int WindowStartBin = 5;
    private const int WindowEndBin = 20;
    private const int DrawnEndBin = 2 * WindowEndBin;

    // Two positions make half a period, which swaps bright for dark.
    private const int PositionsToSameImage = 0;
    private const int PositionsToReversedImage = 2;

    /// <summary>Fits and draws every unit, and then the population.</summary>
    /// <param name="set">The trials and units of the step.</param>
    /// <param name="shiftSeconds">The length of a shift as it was shown, in whole frames.</param>
    public static Findings Analyse(TrialSet set, double shiftSeconds)
    {
        // The opening fixation follows no shift.
        var trials = set.Trials.Where(trial => trial.Epoch.Conditions.ContainsKey(ToKey)).ToList();
        var shiftBins = BinsIn(shiftSeconds);
        var window = (shiftBins + WindowStartBin)..(shiftBins + WindowEndBin);

        var findings = new Findings();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var shifts = ReadShifts(trials, unit, fewestBins: window.End.Value);
            var fit = RecurrenceSensitivity.Of(shifts.Select(shift => (shift.From, shift.To, shift.Course[window])));
            findings.Add("recurrence", unit, fit);
            if (shifts.Count > 0)
                findings.Show(unit, () => UnitFigure(shifts, fit, shiftSeconds, RateUnit.Of(set.Trials[0])));
        }

        var cells = set.Units.Select(findings.Of<RecurrenceSensitivity>).OfType<RecurrenceSensitivity>().ToList();
        if (cells.Count > 1)
            findings.Show(PopulationFigure(cells, RateUnit.Of(set.Trials[0])));
        return findings;
    }

    private static int BinsIn(double seconds) => (int)Math.Round(seconds / BinSeconds);

    private static List<ShiftResponse> ReadShifts(List<Trial> trials, int unit, int fewestBins)
    {
        var shifts = new List<ShiftResponse>();
        foreach (var trial in trials)
        {
            var from = (int)trial.Condition(FromKey);
            var to = (int)trial.Condition(ToKey);
            var course = trial.Course(BinSeconds, unit);
            if (course.Length >= fewestBins)
                shifts.Add(new ShiftResponse(from, to, course));
        }
        return shifts;
    }

    private static Figure UnitFigure(
        List<ShiftResponse> shifts,
        Fit<RecurrenceSensitivity> fit,
        double shiftSeconds,
        string rateUnit
    )
    {
        var afterSame = MeanCourse(shifts, PositionsToSameImage, shiftSeconds);
        var afterReversed = MeanCourse(shifts, PositionsToReversedImage, shiftSeconds);
        Series[] series =
        [
            Series.Line(afterSame, "Same image", colour: 0),
            Series.Line(afterReversed, "Reversed image", colour: 1),
        ];

        var shiftMs = 1000 * shiftSeconds;
        return new Figure("Response after a shift", "Time from fixation (ms)", $"Response ({rateUnit})", series)
        {
            Shaded = [-shiftMs, 0],
            Caption = fit.IsGood ? $"Recurrence sensitivity index {fit.Value.Index}." : $"No index: {fit.Reason}.",
        };
    }

    /// <summary>The mean response to the shifts that end this many positions from where they start.</summary>
    private static List<(double TimeMs, double Rate)> MeanCourse(
        List<ShiftResponse> shifts,
        int positionsApart,
        double shiftSeconds
    )
    {
        var matching = shifts.FindAll(shift => Math.Abs(shift.From - shift.To) == positionsApart);
        var endBin = BinsIn(shiftSeconds) + DrawnEndBin;
        var shiftMs = 1000 * shiftSeconds;

        var points = new List<(double TimeMs, double Rate)>();
        for (var bin = 0; bin < endBin; bin++)
        {
            var longEnough = matching.FindAll(shift => bin < shift.Course.Length);
            if (longEnough.Count == 0)
                break;

            var fromOnsetMs = 1000 * BinSeconds * (bin + 0.5);
            points.Add((fromOnsetMs - shiftMs, longEnough.Average(shift => shift.Course[bin])));
        }
        return points;
    }

    private static Figure PopulationFigure(List<RecurrenceSensitivity> cells, string rateUnit)
    {
        var series = new List<Series>();
        foreach (var group in cells.GroupBy(cell => cell.RecurrenceSensitive))
        {
            var isSensitive = group.Key;
            var points = group.Select(cell => (cell.Index.Value, cell.PeakResponse.Value));
            if (isSensitive)
                series.Add(Series.Points(points, "Sensitive", colour: 0));
            else
                series.Add(Series.Points(points, "Others", Grey));
        }

        return new Figure("Recurrence sensitivity", "Index", $"Peak after a recurrence ({rateUnit})", series)
        {
            Caption = "One point a unit.",
        };
    }

    /// <summary>A shift between two positions, with a unit's rate or current in bins from the shift's start.</summary>
    private sealed record ShiftResponse(int From, int To, double[] Course);
}
