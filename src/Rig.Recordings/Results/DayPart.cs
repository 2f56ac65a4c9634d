using Rig.Recordings.Days;

namespace Rig.Recordings.Results;

/// <summary>What a report, a summary or an export is of: a whole day, or one of its cells.</summary>
/// <param name="Day">The day.</param>
/// <param name="Cells">All its cells, or the one.</param>
/// <param name="IsOneCell">A cell was asked for, so its results are wanted in full.</param>
/// <param name="Problems">A sentence for each run or entry of the journal that could not be used.</param>
public sealed record DayPart(Day Day, IReadOnlyList<DayCell> Cells, bool IsOneCell, IReadOnlyList<string> Problems)
{
    /// <summary>The name of the day's folder.</summary>
    public string DayName => Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(Day.Files.Folder)));

    /// <summary>The runs of its cells, cell by cell.</summary>
    public IEnumerable<DayRun> Runs => Cells.SelectMany(cell => cell.Runs);

    /// <summary>Its notes, seal tests, faults and changes of group, in order of time.</summary>
    public IEnumerable<DayEvent> Timeline => Day.Timeline.Where(seen => !IsOneCell || seen.Cell == Cells[0].Number);

    /// <summary>A whole day.</summary>
    public static DayPart Of(Day day) => new(day, day.Cells, IsOneCell: false, day.Problems);

    /// <summary>One cell of a day.</summary>
    public static DayPart Of(Day day, DayCell cell) => new(day, [cell], IsOneCell: true, day.ProblemsOf(cell));

    /// <summary>The name of the cell with this number, as in <see cref="DayCell.Name"/>.</summary>
    public string NameOf(int cell) => Cells.FirstOrDefault(other => other.Number == cell)?.Name ?? $"#{cell}";

    /// <summary>How many faults the timeline has for a cell.</summary>
    public int FaultCountOf(DayCell cell) =>
        Day.Timeline.Count(seen => seen.Cell == cell.Number && seen.About == DayEventKind.Fault);

    /// <summary>A cell's last seal test; null if it had none.</summary>
    public DayEvent? LastSealTestOf(DayCell cell) =>
        Day.Timeline.LastOrDefault(seen => seen.Cell == cell.Number && seen.About == DayEventKind.SealTest);
}
