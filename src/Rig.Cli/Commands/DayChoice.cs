using Rig.Experiments.Days;
using Rig.Recordings;

namespace Rig.Cli.Commands;

/// <summary>Which day a run from the command line belongs to, and which of its cells.</summary>
/// <param name="Folder">The day's folder.</param>
/// <param name="Labels">The labels that were given. One that is empty stays as the day has it.</param>
/// <param name="IsNewCell">Whether to start a new cell even if no label has changed.</param>
internal sealed record DayChoice(string Folder, Specimen Labels, bool IsNewCell)
{
    /// <summary>Opens the day, and makes the chosen cell its present one.</summary>
    public LiveDay Open(string rigName, Terminal terminal)
    {
        var day = LiveDay.Open(Folder, rigName, terminal.Tell);
        try
        {
            var cellsBefore = day.State.NextCell;
            ChooseCell(day.Cells);

            var isNew = !day.Cells.Present.IsUsed || day.State.NextCell > cellsBefore;
            var label = day.Cells.Present.Labels.Cell;
            var name = label.Length > 0 ? $"cell '{label}'" : "a cell with no label";
            terminal.Tell(isNew ? $"Starting on {name}." : $"Continuing {name}.");
            return day;
        }
        catch
        {
            day.Dispose();
            throw;
        }
    }

    private static string GivenOr(string given, string present) => given.Length > 0 ? given : present;

    private void ChooseCell(DayCells cells)
    {
        var present = cells.Present.Labels;
        var labels = new Specimen(
            GivenOr(Labels.Animal, present.Animal),
            GivenOr(Labels.Species, present.Species),
            GivenOr(Labels.Preparation, present.Preparation),
            GivenOr(Labels.Cell, present.Cell)
        );

        if (IsNewCell)
            cells.NewIn(labels, Labels.Cell.Length > 0 ? Labels.Cell : null);
        else
            cells.Label(labels);
    }
}
