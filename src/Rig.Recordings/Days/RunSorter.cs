namespace Rig.Recordings.Days;

/// <summary>Puts each run of a day under its cell.</summary>
/// <remarks>
/// The journal says where a run belongs, unless the run's own labels have since been changed to another cell's. A run
/// that the journal does not know goes by its labels, and joins a cell only if it was made within a few hours of it,
/// since labels are used again on other days. A run with no cell label joins none, so that two cells are never pooled.
/// </remarks>
internal sealed class RunSorter(DayState state)
{
    private readonly List<Draft> cells = [.. state.Cells.Values.Select(cell => new Draft(cell))];

    /// <summary>The cells that have runs or are used, and the present one, in the order in which they began.</summary>
    public List<DayCell> Sort(IEnumerable<DayRun> runs)
    {
        var unplaced = new List<DayRun>();
        foreach (var run in runs.OrderBy(run => run.Started))
        {
            if (!TryPlaceByJournal(run))
                unplaced.Add(run);
        }
        foreach (var run in unplaced)
            PlaceByLabels(run);

        var shown = cells.Where(cell => cell.Runs.Count > 0 || cell.State!.IsUsed || cell.State == state.Cell);
        return [.. shown.Select(cell => cell.Finish()).OrderBy(cell => cell.Started)];
    }

    private bool TryPlaceByJournal(DayRun run)
    {
        if (state.CellOf(run.Name) is not { } cell)
            return false;

        // A correction reaches a run one label at a time, so a crash may leave it with some old ones and some new.
        var everUsed = cell.EarlierLabels.Add(cell.Labels).SelectMany(labels => labels.BySubject()).ToList();
        bool WasUsed((string Subject, string Text) label) =>
            everUsed.Exists(used => used.Subject == label.Subject && CellLabels.AreSame(used.Text, label.Text));

        var hasOtherLabels = !run.Labels.BySubject().Where(label => label.Subject != "species").All(WasUsed);
        if (hasOtherLabels)
            return false;

        var hasUnits = run.HasUnitsOfCell || cell.Runs.Find(assigned => assigned.Run == run.Name)!.HasUnitsOfCell;
        cells.Find(draft => draft.Number == cell.Number)!.Runs.Add(run with { HasUnitsOfCell = hasUnits });
        return true;
    }

    private void PlaceByLabels(DayRun run)
    {
        var hasLabel = run.Labels.Cell.Trim().Length > 0;
        var named = cells.Where(cell => hasLabel && cell.Labels.NamesSameCellAs(run.Labels));
        var cell = named.Where(cell => cell.TimeTo(run) < DayState.LongestBreak).MinBy(cell => cell.TimeTo(run));
        if (cell is null)
        {
            var number = cells.Count == 0 ? 1 : cells[^1].Number + 1;
            cell = new Draft(number, run.Labels, run.Started, State: null);
            cells.Add(cell);
        }
        cell.Runs.Add(run);
    }

    /// <summary>A cell that is still being given its runs.</summary>
    private sealed record Draft(int Number, Specimen Labels, DateTimeOffset Added, CellState? State)
    {
        public Draft(CellState state)
            : this(state.Number, state.Labels, state.Added, state) { }

        public List<DayRun> Runs { get; } = [];

        private IEnumerable<DateTimeOffset> Times => Runs.Select(run => run.Started).Append(Added);

        public TimeSpan TimeTo(DayRun run) => Times.Min(time => (time - run.Started).Duration());

        public DayCell Finish() => new(Number, Labels, Times.Min(), [.. Runs.OrderBy(run => run.Started)], State);
    }
}
