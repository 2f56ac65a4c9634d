using Rig.Core;
using Rig.Recordings;
using Rig.Recordings.Days;

namespace Rig.Experiments.Days;

/// <summary>Finds, adds and corrects the cells of a day by their labels. It does not change the present cell.</summary>
/// <remarks>No two of a day's cells that are used have the same animal, preparation and label.</remarks>
/// <param name="journal">The day's journal.</param>
/// <param name="annotate">Adds a subject and a text to a run, by the name of its folder.</param>
internal sealed class CellList(DayJournal journal, Action<string, string, string> annotate)
{
    /// <summary>
    /// Whether new labels only say more about a cell, and do not name another one. They do so if they fill in what was
    /// blank. A cell that has been recorded with no label is the exception, since a label is then the next cell's.
    /// </summary>
    public static bool OnlyDescribe(Specimen labels, CellState cell)
    {
        static bool Agrees(string before, string now) => before.Length == 0 || CellLabels.AreSame(before, now);

        var before = cell.Labels;
        var keepsLabel = CellLabels.AreSame(before.Cell, labels.Cell);
        var getsFirstLabel = before.Cell.Length == 0 && cell.Runs.Count == 0;
        return Agrees(before.Animal, labels.Animal)
            && Agrees(before.Preparation, labels.Preparation)
            && (keepsLabel || getsFirstLabel);
    }

    /// <summary>Today's cell with these labels, other than the one that is excepted; null if there is none.</summary>
    public CellState? Find(Specimen labels, int? except = null)
    {
        if (labels.Cell.Trim().Length == 0)
            return null;

        var state = journal.State;
        var today = state.Cells.Values.Where(cell => cell.Number >= state.FirstCellToday && cell.Number != except);
        var inUse = today.Where(cell => cell.IsUsed || cell == state.Cell);
        return inUse.LastOrDefault(cell => cell.Labels.NamesSameCellAs(labels));
    }

    /// <summary>Adds a cell, and gives its number.</summary>
    public int Add(Specimen labels)
    {
        var number = journal.State.NextCell;
        journal.Add(new CellLabelled(number, labels));
        return number;
    }

    /// <summary>The labels of a new cell in the same preparation as another.</summary>
    /// <param name="last">The labels of the other cell.</param>
    /// <param name="label">The new cell's own label; by default, the next that is free.</param>
    /// <param name="except">A cell that was never used, and whose label may be taken again.</param>
    /// <exception cref="InputException">The day already has a cell with that label.</exception>
    public Specimen LabelsAfter(Specimen last, string? label, int? except = null)
    {
        if (label is not null)
        {
            var asked = last with { Cell = label };
            RequireFree(asked, except);
            return asked;
        }

        // Whichever cell has the last label keeps it, unless that cell is excepted. A first cell is number 1.
        var next = last.Cell.Length > 0 ? last : last with { Cell = except is null ? "2" : "1" };
        while (Find(next, except) is not null)
            next = next with { Cell = CellLabels.After(next.Cell) };
        return next;
    }

    /// <summary>Corrects a cell's labels, in the journal and in each of its runs.</summary>
    /// <exception cref="InputException">Another cell has those labels.</exception>
    public void Correct(CellState cell, Specimen labels)
    {
        if (labels == cell.Labels)
            return;

        RequireFree(labels, except: cell.Number);
        journal.Add(new CellLabelled(cell.Number, labels));
        foreach (var run in cell.Runs)
            Relabel(run.Run, cell.Labels, labels);
    }

    /// <summary>Moves a run to another cell, and gives it that cell's labels.</summary>
    public void Move(string run, CellState from, int to, bool hasUnitsOfCell)
    {
        journal.Add(new RunAssigned(run, to, hasUnitsOfCell));
        Relabel(run, from.Labels, journal.State.Cells[to].Labels);
    }

    private void Relabel(string run, Specimen before, Specimen labels)
    {
        foreach (var (subject, text) in labels.BySubject().Except(before.BySubject()))
            annotate(run, subject, text);
    }

    private void RequireFree(Specimen labels, int? except)
    {
        if (Find(labels, except) is { } other)
        {
            throw new InputException(
                "cell",
                $"This preparation already has a cell '{other.Labels.Cell}'. Go back to it, or choose another label."
            );
        }
    }
}
