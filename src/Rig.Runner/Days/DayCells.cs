using Rig.Core;
using Rig.Recordings;
using Rig.Recordings.Days;

namespace Rig.Experiments.Days;

/// <summary>
/// What can be done with the cells of a <see cref="LiveDay"/>: start a new one, go back, label, correct and undo.
/// </summary>
/// <remarks>
/// Safe from any thread. Going back to a cell and undoing a change read the cell's files, and so may wait for the disk.
/// Both are refused during a run. Nothing else here waits for the disk.
/// </remarks>
public sealed class DayCells
{
    private readonly LiveDay day;
    private readonly DayJournal journal;
    private readonly CellList list;

    internal DayCells(LiveDay day, DayJournal journal)
    {
        this.day = day;
        this.journal = journal;
        list = new CellList(journal, (run, subject, text) => day.Notes.AddTo(run, Annotations.Make(subject, text)));
    }

    /// <summary>The cell or placement that is being recorded from.</summary>
    public CellState Present => journal.State.Cell!;

    /// <summary>Starts a new cell or placement in the same preparation, about which nothing is known.</summary>
    /// <param name="label">
    /// By default the present label with its number raised by one, or the same if it has not been used.
    /// </param>
    /// <exception cref="InputException">The preparation has a cell with that label.</exception>
    /// <exception cref="InvalidOperationException">A run is under way.</exception>
    public void New(string? label = null) => NewIn(Present.Labels, label);

    /// <summary>Starts a new cell or placement in any preparation.</summary>
    /// <param name="preparation">Its animal, species and preparation, and the label of the cell before it.</param>
    /// <param name="label">By default that label with its number raised by one.</param>
    /// <inheritdoc cref="New" path="/exception"/>
    public void NewIn(Specimen preparation, string? label = null)
    {
        RequireTexts(preparation with { Cell = label ?? "" });
        lock (day.Gate)
        {
            day.RequireIdle("A new cell can be started");
            var unusedCell = Present.IsUsed ? (int?)null : Present.Number;
            day.Enter(AddNext(list.LabelsAfter(preparation, label, unusedCell)));
        }
    }

    /// <summary>Goes back to an earlier cell, and to its centre, target, units, fits and group.</summary>
    /// <param name="number">As in <see cref="CellState.Number"/>.</param>
    /// <exception cref="InputException">There is no such cell, or its units do not fit this rig.</exception>
    /// <exception cref="InvalidOperationException">A run is under way.</exception>
    public void GoTo(int number)
    {
        lock (day.Gate)
        {
            day.RequireIdle("Another cell can be chosen");
            if (Require(number) != Present)
                day.Enter(number);
        }
    }

    /// <summary>Says what is being recorded from now.</summary>
    /// <remarks>
    /// Labels that name an earlier cell go back to it. Labels that only fill in blanks or change the species describe
    /// the present cell. Any others start a new one. During a run, the run itself is taken to have been labelled
    /// wrongly: it goes to the cell that the labels name, or its cell is corrected if that has no other run.
    /// </remarks>
    /// <exception cref="InputException">
    /// A label is too long, or the earlier cell's units do not fit this rig.
    /// </exception>
    public void Label(Specimen labels)
    {
        RequireTexts(labels);
        lock (day.Gate)
        {
            var earlier = list.Find(labels, except: Present.Number);
            var hasOnlyThisRun = day.Active is { } run && Present.Runs.TrueForAll(own => own.Run == run.Name);
            if (earlier is null && (hasOnlyThisRun || CellList.OnlyDescribe(labels, Present)))
                list.Correct(Present, labels);
            else if (day.Active is { } active)
                MoveActiveRun(active, to: earlier?.Number ?? list.Add(labels));
            else
                day.Enter(earlier?.Number ?? AddNext(labels));
        }
    }

    /// <summary>Whether <see cref="Label"/> would go back to an earlier cell with these labels.</summary>
    public bool NamesEarlierCell(Specimen labels) => list.Find(labels, except: Present.Number) is not null;

    /// <summary>
    /// Corrects a cell's labels, in all its runs too. It stays the same cell, with all that is known.
    /// </summary>
    /// <param name="labels">The right labels.</param>
    /// <param name="number">By default the present cell.</param>
    /// <exception cref="InputException">There is no such cell, or another has those labels.</exception>
    public void Correct(Specimen labels, int? number = null)
    {
        RequireTexts(labels);
        lock (day.Gate)
            list.Correct(Require(number ?? Present.Number), labels);
    }

    /// <summary>Starts a group such as <c>drug</c> on the present cell, from the next epoch on.</summary>
    /// <exception cref="InputException">The name is too long.</exception>
    public void StartGroup(string group)
    {
        RequireText(group);
        lock (day.Gate)
        {
            if (group == Present.Group)
                return;
            journal.Add(new GroupStarted(Present.Number, group));
            day.FollowGroup(group);
        }
    }

    /// <summary>Takes back a change to the present cell's centre, target or fits. Later changes stay.</summary>
    /// <param name="change">As in <see cref="CellChange.Change"/>; by default, the latest that counts.</param>
    /// <exception cref="InputException">There is no such change.</exception>
    /// <exception cref="InvalidOperationException">A run is under way.</exception>
    public void Undo(int? change = null) => SetUndone(change, isUndone: true);

    /// <summary>Lets a change that was taken back count again.</summary>
    /// <param name="change">
    /// As in <see cref="CellChange.Change"/>; by default, the earliest of those at the end.
    /// </param>
    /// <exception cref="InputException">There is no such change.</exception>
    /// <exception cref="InvalidOperationException">A run is under way.</exception>
    public void Redo(int? change = null) => SetUndone(change, isUndone: false);

    /// <summary>Adds a cell with the next free label, and gives its number.</summary>
    internal int AddAfterPresent() => AddNext(list.LabelsAfter(Present.Labels, label: null));

    /// <summary>Moves the run under way to a new cell, before it has measured anything.</summary>
    internal void NewWithinRun(string? label)
    {
        lock (day.Gate)
        {
            var active = day.Active!;
            var earlier = Present;
            var hasOtherUse = earlier.Changes.Count > 0 || earlier.Runs.Exists(run => run.Run != active.Name);
            var number = AddNext(list.LabelsAfter(earlier.Labels, label, hasOtherUse ? null : earlier.Number));
            if (active.Name is { } name)
                list.Move(name, earlier, number, hasUnitsOfCell: true);

            active.WasMoved = false;
            day.Enter(number);
            day.FollowGroup(Present.Group, isWholeRun: true);
        }
    }

    /// <summary>Corrects one label of one run, which moves it to the cell that its labels then name.</summary>
    internal void Relabel(string run, CellState cell, string subject, string text)
    {
        var labels = cell.Labels.With(subject, text);
        var other = list.Find(labels, except: cell.Number);
        if (other is null && (cell.Runs.Count == 1 || cell.Labels.NamesSameCellAs(labels)))
        {
            list.Correct(cell, labels);
            return;
        }

        var number = other?.Number ?? list.Add(labels);
        if (day.Active is { } active && active.Name == run)
        {
            MoveActiveRun(active, number);
            return;
        }

        var isPresentCell = cell.Number == Present.Number;
        if (isPresentCell)
        {
            day.RequireIdle("A run of the present cell can be moved");
            journal.RequireOnDisk();
        }
        list.Move(run, cell, number, hasUnitsOfCell: false);
        if (isPresentCell)
            day.Reload();
    }

    private static void RequireText(string text) => Annotations.Make("cell", text);

    private static void RequireTexts(Specimen labels)
    {
        foreach (var (_, text) in labels.BySubject())
            RequireText(text);
    }

    private CellState Require(int number) =>
        journal.State.Cells.GetValueOrDefault(number)
        ?? throw new InputException("cell", $"The day has no cell number {number}.");

    /// <summary>
    /// A group that was set after the last run was meant for what comes next, so the new cell takes it.
    /// </summary>
    private int AddNext(Specimen labels)
    {
        var last = Present;
        var number = list.Add(labels);
        if (last.IsGroupUnused && last.Group.Length > 0)
            journal.Add(new GroupStarted(number, last.Group));
        return number;
    }

    private void MoveActiveRun(RunInDay active, int to)
    {
        var earlier = Present;
        foreach (var change in earlier.Changes.Where(change => change.Change >= active.FirstChange))
            journal.Add(new ChangeUndone(earlier.Number, change.Change, IsUndone: true));
        if (active.Name is { } name)
            list.Move(name, earlier, to, hasUnitsOfCell: false);

        // The run keeps its group, so the cell that gets it is in that group too.
        if (journal.State.Cells[to].Group != earlier.Group)
            journal.Add(new GroupStarted(to, earlier.Group));
        day.EnterAfterRun(to);
    }

    private void SetUndone(int? asked, bool isUndone)
    {
        lock (day.Gate)
        {
            day.RequireIdle("A change can be undone or redone");
            var cell = Present;
            var candidates = cell.Changes.Where(change => cell.Undone.Contains(change.Change) != isUndone);
            var numbers = candidates.Select(change => change.Change).ToList();
            var number = asked ?? (isUndone ? numbers.LastOrDefault() : NextToRedo(cell));
            if (!numbers.Contains(number))
                throw new InputException("change", $"This cell has no such change to {(isUndone ? "undo" : "redo")}.");

            journal.RequireOnDisk();
            journal.Add(new ChangeUndone(cell.Number, number, isUndone));
            day.Reload();
        }
    }

    private static int NextToRedo(CellState cell)
    {
        var lastInForce = cell.ChangesInForce.LastOrDefault()?.Change ?? 0;
        return cell.Undone.Where(change => change > lastInForce).DefaultIfEmpty().Min();
    }
}
