using System.Collections.Immutable;

namespace Rig.Recordings.Days;

/// <summary>A day as its journal leaves it. It never changes, so any thread can keep reading it.</summary>
/// <remarks>The state is worked out one entry at a time, in the same way live and after a restart.</remarks>
public sealed record DayState
{
    /// <summary>
    /// Tissue does not outlast a break this long, so work after one starts on a new cell, and from the rig file.
    /// </summary>
    public static TimeSpan LongestBreak { get; } = TimeSpan.FromHours(6);

    /// <summary>The name of the rig that was last used; null if the journal is empty.</summary>
    public string? Rig { get; private init; }

    /// <summary>Every cell and placement by its number, those that were never used too.</summary>
    public ImmutableSortedDictionary<int, CellState> Cells { get; private init; } =
        ImmutableSortedDictionary<int, CellState>.Empty;

    /// <summary>The cell that is being recorded from; null before the first.</summary>
    public CellState? Cell => Cells.GetValueOrDefault(CellNumber);

    /// <summary>The number of the first cell since the latest <see cref="DayBegan"/>.</summary>
    public int FirstCellToday { get; private init; } = 1;

    /// <summary>The number that the next new cell will get.</summary>
    public int NextCell => Cells.Keys.LastOrDefault() + 1;

    /// <summary>The number that the next change to any cell will get.</summary>
    public int NextChange { get; private init; } = 1;

    /// <summary>The background and the filters; null while they are the rig file's.</summary>
    public LightChanged? Light { get; private init; }

    /// <summary>The state of each amplifier that has one in the journal, by its name.</summary>
    public ImmutableDictionary<string, AmplifierChanged> Amplifiers { get; private init; } = [];

    /// <summary>The runs that are waiting in the console's queue.</summary>
    public IReadOnlyList<QueuedRun> Queue { get; private init; } = [];

    /// <summary>The journal's latest entry; null if it has none.</summary>
    public DayEntry? Latest { get; private init; }

    private int CellNumber { get; init; }

    /// <summary>The cell that has a run, by the name of the run's folder; null if the journal does not say.</summary>
    public CellState? CellOf(string run) =>
        Cells.Values.FirstOrDefault(cell => cell.Runs.Exists(assigned => assigned.Run == run));

    /// <summary>The state after one more entry.</summary>
    internal DayState With(DayEntry entry)
    {
        var next = entry switch
        {
            DayBegan began => Begin(began),
            LightChanged light => this with { Light = light },
            AmplifierChanged amplifier => this with { Amplifiers = Amplifiers.SetItem(amplifier.Name, amplifier) },
            QueueChanged queue => this with { Queue = queue.Runs },
            CellLabelled labelled => Label(labelled),
            CellEntered entered => this with { CellNumber = entered.Cell },
            TissueDrawn tissue => Update(tissue.Cell, cell => cell with { TissueSeed = tissue.Seed }),
            GroupStarted group => Update(group.Cell, cell => cell with { Group = group.Group, IsGroupUnused = true }),
            RunAssigned assigned => Assign(assigned),
            CellChange change => Change(change),
            ChangeUndone undo => Update(undo.Cell, cell => Undo(cell, undo)),
            DayEvent { About: DayEventKind.Note, Run: null } note => Update(note.Cell, cell => Keep(cell, note)),
            _ => this,
        };
        return next with { Latest = entry };
    }

    private static CellState Undo(CellState cell, ChangeUndone undo) =>
        cell with
        {
            Undone = undo.IsUndone ? cell.Undone.Add(undo.Change) : cell.Undone.Remove(undo.Change),
        };

    private static CellState Keep(CellState cell, DayEvent note) =>
        cell with
        {
            WaitingNotes = cell.WaitingNotes.Add(note),
        };

    private DayState Begin(DayBegan began) =>
        new()
        {
            Rig = began.Rig,
            Cells = Cells,
            FirstCellToday = NextCell,
            NextChange = NextChange,
        };

    private DayState Label(CellLabelled labelled)
    {
        var cell = Cells.TryGetValue(labelled.Cell, out var known)
            ? known with
            {
                Labels = labelled.Labels,
                EarlierLabels = known.EarlierLabels.Add(known.Labels),
            }
            : new CellState(labelled.Cell, labelled.Labels, labelled.Time);
        return this with { Cells = Cells.SetItem(cell.Number, cell) };
    }

    private DayState Assign(RunAssigned assigned)
    {
        // A run that was under the wrong cell takes away what it had taught that cell. The right cell does not get it,
        // since it was measured from the wrong cell's centre and units.
        CellState WithoutRun(CellState cell) =>
            cell with
            {
                Runs = cell.Runs.RemoveAll(run => run.Run == assigned.Run),
                Changes = cell.Changes.RemoveAll(change => change.Run == assigned.Run),
            };

        CellState WithRun(CellState cell) =>
            cell with
            {
                Runs = cell.Runs.Add(assigned),
                WaitingNotes = [],
                IsGroupUnused = false,
            };

        var state = CellOf(assigned.Run) is { } earlier ? Update(earlier.Number, WithoutRun) : this;
        return state.Update(assigned.Cell, WithRun);
    }

    private DayState Change(CellChange change)
    {
        CellState WithChange(CellState cell) =>
            cell with
            {
                Changes = cell.Changes.RemoveAll(earlier => earlier.Change == change.Change).Add(change),
            };

        return Update(change.Cell, WithChange) with
        {
            NextChange = Math.Max(NextChange, change.Change + 1),
        };
    }

    /// <summary>An entry about a cell whose own line was damaged changes nothing.</summary>
    private DayState Update(int number, Func<CellState, CellState> update) =>
        Cells.TryGetValue(number, out var cell) ? this with { Cells = Cells.SetItem(number, update(cell)) } : this;
}
