using Rig.Models.Gratings;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Compares the responses to shifts of a grating that end on the same image and on its reverse.</summary>
internal static class RecurrenceAnalysis
{
    private const double BinSeconds = 0.01;

    /// <summary>The window from 50 to 200 ms after the fixation starts.</summary>
    private const int FirstBin = 5,
        EndBin = 20;

    public static Findings Analyse(TrialSet set, double shiftSeconds)
    {
        var (findings, shiftBins) = (new Findings(), (int)Math.Round(shiftSeconds / BinSeconds));
        var trials = set.Trials.Where(trial => trial.Epoch.Conditions.ContainsKey("to")).ToList();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var shifts = trials
                .Select(trial =>
                    (
                        From: (int)trial.Condition("from"),
                        To: (int)trial.Condition("to"),
                        Course: trial.Course(BinSeconds, unit)
                    )
                )
                .Where(shift => shift.Course.Length >= shiftBins + EndBin)
                .ToList();
            var fit = RecurrenceSensitivity.Of(
                shifts.Select(shift =>
                    (shift.From, shift.To, shift.Course[(shiftBins + FirstBin)..(shiftBins + EndBin)])
                )
            );
            findings.Add("recurrence", unit, fit);
            Series Psth(int apart, string label, int colour) =>
                Series.Line(
                    shifts
                        .Where(shift => Math.Abs(shift.From - shift.To) == apart)
                        .SelectMany(shift => shift.Course.Take(shiftBins + (2 * EndBin)).Index())
                        .GroupBy(bin => bin.Index, bin => bin.Item)
                        .Select(bin => ((1000 * BinSeconds * (bin.Key + 0.5)) - (1000 * shiftSeconds), bin.Average())),
                    label,
                    colour
                );
            if (shifts.Count == 0)
                continue;
            findings.Show(unit, () =>
                new Figure(
                    "Response after a shift",
                    "Time from fixation (ms)",
                    $"Response ({UnitOf(set)})",
                    [Psth(0, "Same image", 0), Psth(2, "Reversed image", 1)]
                )
                {
                    Shaded = [-1000 * shiftSeconds, 0],
                    Caption = fit.IsGood
                        ? $"Recurrence sensitivity index {fit.Value.Index}."
                        : $"No index: {fit.Reason}.",
                }
            );
        }
        var cells = set.Units.Select(findings.Of<RecurrenceSensitivity>).OfType<RecurrenceSensitivity>().ToList();
        var kinds = cells
            .GroupBy(cell => cell.RecurrenceSensitive)
            .Select(kind =>
                Series.Points(
                    kind.Select(cell => (cell.Index.Value, cell.PeakResponse.Value)),
                    kind.Key ? "Sensitive" : "Others",
                    kind.Key ? 0 : -1
                )
            );
        if (cells.Count > 1)
            findings.Show(
                new Figure("Recurrence sensitivity", "Index", $"Peak after a recurrence ({UnitOf(set)})", [.. kinds])
                {
                    Caption = "One point a unit.",
                }
            );
        return findings;
    }

    private static string UnitOf(TrialSet set) => set.Trials[0].IsCharge() ? "pA" : "spikes/s";
}
