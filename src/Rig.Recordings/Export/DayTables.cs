using Rig.Core.Files;
using Rig.Core.Settings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;
using Rig.Recordings.Results;

namespace Rig.Recordings.Export;

/// <summary>Writes the tables of a day or a cell as CSV. Each row starts with the cell that it is about.</summary>
public static class DayTables
{
    private static readonly string[] CellHeadings = ["animal", "preparation", "cell", "cell_number"];

    private static readonly string[] FitHeadings =
    [
        "protocol",
        "model",
        "unit",
        "verdict",
        "quantity",
        "value",
        "standard_error",
        "reason",
        "background",
        "filters",
        "amplifier",
    ];

    /// <summary>
    /// Writes <c>cells.csv</c>, <c>runs.csv</c>, <c>timeline.csv</c> and <c>fits.csv</c> into a folder.
    /// </summary>
    /// <exception cref="Core.InputException">One of them exists already.</exception>
    public static void Write(DayPart part, string folder)
    {
        WriteCells(part, Path.Combine(folder, "cells.csv"));
        WriteRuns(part, Path.Combine(folder, "runs.csv"));
        WriteTimeline(part, Path.Combine(folder, "timeline.csv"));
        WriteFits(part, Path.Combine(folder, "fits.csv"));
    }

    /// <summary>
    /// Writes a new file, with a row for each number of each run's fits, and one for a fit with none.
    /// </summary>
    public static void WriteFits(DayPart part, string path)
    {
        string[] headings = [.. CellHeadings, "run", "group", "step", .. FitHeadings, "has_units_of_cell", "outdated"];
        using var csv = new CsvWriter(path, headings);
        foreach (var cell in part.Cells)
        {
            foreach (var (fit, setting, run, hasUnitsOfCell) in CellFit.AllOf(cell))
            {
                object[] place = [.. Identify(cell), run, fit.Group, fit.Step];
                foreach (var numbers in RowsOf(fit, setting))
                    csv.Row([.. place, .. numbers, hasUnitsOfCell, setting.IsOutdated]);
            }
        }
    }

    /// <summary>
    /// Writes <c>pooled-fits.csv</c>, and <c>pools.csv</c>, which gives each step's pool or why it has none.
    /// </summary>
    public static void WritePools(DayPart part, IReadOnlyList<CellPools> pooled, string folder)
    {
        string[] fitHeadings = [.. CellHeadings, "runs", "group", "pool", .. FitHeadings];
        string[] stepHeadings = [.. CellHeadings, "run", "groups", "step", "protocol", "pool", "reason"];
        using var fits = new CsvWriter(Path.Combine(folder, "pooled-fits.csv"), fitHeadings);
        using var steps = new CsvWriter(Path.Combine(folder, "pools.csv"), stepHeadings);
        foreach (var pools in pooled)
        {
            var cell = Identify(part.Cells.First(cell => cell.Number == pools.Cell));
            foreach (var pool in pools.Pools)
            {
                WritePooledFits(fits, cell, pool);
                foreach (var step in pool.Steps)
                    steps.Row([.. cell, .. Identify(step), pool.Number, ""]);
            }
            foreach (var (step, reason) in pools.Unpooled)
                steps.Row([.. cell, .. Identify(step), null, reason]);
        }
    }

    private static void WritePooledFits(CsvWriter csv, object[] cell, Pool pool)
    {
        foreach (var fit in pool.Fits)
        {
            var runs = string.Join(", ", pool.RunsOf(fit.Group));
            foreach (var numbers in RowsOf(fit, pool.Setting))
                csv.Row([.. cell, runs, fit.Group, pool.Number, .. numbers]);
        }
    }

    private static object[] Identify(DayCell cell) =>
        [cell.Labels.Animal, cell.Labels.Preparation, cell.Labels.Cell, cell.Number];

    private static object[] Identify(StepOfRun step) =>
        [step.Run, GroupNames.Listed(step.Groups), step.Step, step.Protocol];

    private static string TimeText(DateTimeOffset time) => $"{time:yyyy-MM-ddTHH:mm:ss.fffzzz}";

    private static IEnumerable<object[]> RowsOf(FitRecord fit, StepSetting setting)
    {
        object[] what = [setting.Protocol, fit.Model, fit.Unit, fit.Verdict];
        object[] conditions = [setting.Background, setting.Filters, setting.Amplifier];
        foreach (var (quantity, value, error) in FitTable.NumbersOf(fit))
            yield return [.. what, quantity, value, error, fit.Reason, .. conditions];
    }

    private static void WriteCells(DayPart part, string path)
    {
        string[] course = ["species", "started", "groups", "runs", "faults", "last_seal_test"];
        string[] geometry = ["centre_x_um", "centre_y_um", "field_diameter_um", "field_units", "field_group"];
        using var csv = new CsvWriter(path, [.. CellHeadings, .. course, .. geometry]);
        foreach (var cell in part.Cells)
        {
            var field = CellField.Of(CellFit.LatestOf(cell));
            var centre = cell.Centre;
            csv.Row([
                .. Identify(cell),
                cell.Labels.Species,
                TimeText(cell.Started),
                GroupNames.Listed(cell.Groups),
                cell.Runs.Count,
                part.FaultCountOf(cell),
                part.LastSealTestOf(cell)?.Text,
                centre?.X,
                centre?.Y,
                field?.DiameterUm,
                field?.Units,
                field?.Group,
            ]);
        }
    }

    private static void WriteRuns(DayPart part, string path)
    {
        var exportedNames = SafeNames.OfRuns(part.Day);
        string[] what = ["run", "exported_as", "what", "groups", "started", "duration_s", "epochs"];
        string[] quality = ["complete", "outcome", "lost_samples", "has_units_of_cell"];
        using var csv = new CsvWriter(path, [.. CellHeadings, .. what, .. quality]);
        foreach (var cell in part.Cells)
        {
            foreach (var run in cell.Runs)
                csv.Row([.. Identify(cell), run.Name, exportedNames[run.Name], .. Describe(run)]);
        }
    }

    private static object[] Describe(DayRun run) =>
        [
            run.What,
            GroupNames.Listed(run.Groups),
            TimeText(run.Started),
            run.Seconds,
            run.Epochs,
            run.IsComplete,
            run.Outcome,
            run.LostSamples,
            run.HasUnitsOfCell,
        ];

    private static void WriteTimeline(DayPart part, string path)
    {
        var cellsByNumber = part.Cells.ToDictionary(cell => cell.Number, Identify);
        using var csv = new CsvWriter(path, [.. CellHeadings, "run", "time", "kind", "text"]);
        foreach (var seen in part.Timeline)
        {
            var cell = cellsByNumber.GetValueOrDefault(seen.Cell) ?? ["", "", "", seen.Cell];
            csv.Row([.. cell, seen.Run, TimeText(seen.Time), Parameter.Word(seen.About.ToString()), seen.Text]);
        }
    }
}
