using Rig.Recordings.Days;

namespace Rig.Operator.Console;

/// <summary>The day's cells as the API gives them. The names of the members are its keys, in snake case.</summary>
internal static class CellViews
{
    /// <summary>A cell's number, by which requests refer to it, and its label.</summary>
    public static object Summary(CellState cell) => new { cell.Number, Label = cell.Labels.Cell };

    /// <summary>Today's cells that have been used, the present one, and the changes to what is known of that.</summary>
    public static object List(DayState day)
    {
        var present = day.Cell!;
        var today = day.Cells.Values.Where(cell => cell.Number >= day.FirstCellToday && cell.IsUsed);
        var listed = today.Append(present).DistinctBy(cell => cell.Number).OrderBy(cell => cell.Number);
        return new
        {
            Cells = listed.Select(cell => Describe(cell, isCurrent: cell == present)),
            Changes = present.Changes.Select(change => Describe(change, present.Undone.Contains(change.Change))),
        };
    }

    private static object Describe(CellState cell, bool isCurrent) =>
        new
        {
            cell.Number,
            cell.Labels,
            cell.Group,
            Started = cell.Added,
            Runs = cell.Runs.Count,
            cell.Centre,
            Current = isCurrent,
        };

    private static object Describe(CellChange change, bool isUndone) =>
        new
        {
            change.Change,
            change.Time,
            change.Source,
            Recording = change.Run,
            change.Group,
            change.Background,
            change.Filters,
            change.Centre,
            change.SetsTarget,
            change.Target,
            change.Fits,
            Undone = isUndone,
        };
}
