using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Results;

namespace Rig.Operator.Reports;

/// <summary>The parts of a day's report that say what was done: its cells, its timeline and each cell's runs.</summary>
/// <param name="part">The day or the cell.</param>
/// <param name="html">The page to write to.</param>
/// <param name="linkTo">Gives the address of a run's report, or null if it has none.</param>
internal sealed class DayOverview(DayPart part, Html html, Func<DayRun, string?> linkTo)
{
    // Longer tables start folded away.
    private const int MostEventsUnfolded = 60;
    private const int MostRunsUnfolded = 12;

    private readonly Dictionary<string, string?> linkByRun = part.Runs.ToDictionary(run => run.Name, linkTo);

    /// <summary>A folder of recordings may cover several dates, and its times then need theirs.</summary>
    private readonly bool needsDates =
        part.Runs.Select(run => run.Started)
            .Concat(part.Timeline.Select(seen => seen.Time))
            .DistinctBy(time => time.Date)
            .Count() > 1;

    /// <summary>Writes the table of cells.</summary>
    /// <param name="fitsByCell">Each cell's latest fits, by its number.</param>
    public void WriteCells(IReadOnlyDictionary<int, IReadOnlyList<CellFit>> fitsByCell)
    {
        string[] identity = ["Animal", "Preparation", "Cell", "Began", "Groups", "Runs"];
        html.BeginTable([.. identity, "Centre (µm)", "Field diameter", "Last seal test", "Faults"]);
        foreach (var cell in part.Cells)
        {
            html.Write($"<tr>");
            html.WriteCells(cell.Labels.Animal, cell.Labels.Preparation);
            html.Write($"<td><a href=\"#cell-{cell.Number}\">{cell.Name}</a></td>");
            html.WriteCells(TimeText(cell.Started), GroupNames.Listed(cell.Groups), $"{cell.Runs.Count}");

            var centre = cell.Centre is { } place ? $"{place.X:0.0}, {place.Y:0.0}" : "";
            var sealTest = part.LastSealTestOf(cell);
            var seal = sealTest is null ? "" : $"{sealTest.Text} ({TimeText(sealTest.Time)})";
            html.WriteCells(centre, $"{CellField.Of(fitsByCell[cell.Number])}", seal);

            var faultCount = part.FaultCountOf(cell);
            html.WriteLine($"<td class=\"{FaultClass(faultCount > 0)}\">{faultCount}</td></tr>");
        }
        html.EndTable();
    }

    /// <summary>Writes the timeline. Events that say the same one after another share a row.</summary>
    public void WriteTimeline()
    {
        var events = part.Timeline.ToList();
        html.WriteLine($"<h2 id=\"timeline\">Timeline</h2>");
        if (events.Count == 0)
        {
            html.WriteLine($"<p class=\"quiet\">There are no notes, seal tests, faults or changes of group.</p>");
            return;
        }

        var rows = Repeats(events);
        var counts = events.CountBy(seen => seen.About).OrderBy(count => count.Key);
        var summary = string.Join(", ", counts.Select(count => ReportText.Counted(count.Value, NounOf(count.Key))));
        html.BeginFold(summary, isOpen: rows.Count <= MostEventsUnfolded);
        html.BeginTable(["Time", "Cell", "Kind", "What happened", "Run"]);
        foreach (var (seen, times) in rows)
            WriteEvent(seen, times);
        html.EndTable();
        html.EndFold();
    }

    /// <summary>Starts a cell's section, with the table of its runs.</summary>
    public void WriteHeadingAndRuns(DayCell cell)
    {
        string[] labels = [$"#{cell.Number}", cell.Labels.Animal, cell.Labels.Species, cell.Labels.Preparation];
        var whereabouts = string.Join(" · ", labels.Where(label => label.Length > 0 && label != cell.Name));
        html.WriteLine(
            $"<h2 id=\"cell-{cell.Number}\">Cell {cell.Name} <span class=\"quiet\">{whereabouts}</span></h2>"
        );
        if (cell.Runs.Count == 0)
        {
            html.WriteLine($"<p class=\"quiet\">It has no recorded run.</p>");
            return;
        }

        var unfinishedCount = cell.Runs.Count(run => !run.IsComplete);
        var unfinished = unfinishedCount > 0 ? $", of which {unfinishedCount} did not finish" : "";
        html.BeginFold(ReportText.Counted(cell.Runs.Count, "run") + unfinished, cell.Runs.Count <= MostRunsUnfolded);
        html.BeginTable(["Began", "Run", "What", "Groups", "Length", "Epochs", "Outcome"]);
        foreach (var run in cell.Runs)
            WriteRun(run);
        html.EndTable();
        html.EndFold();
    }

    private static string FaultClass(bool isFault) => isFault ? "fault" : "";

    private static string NounOf(DayEventKind kind) =>
        kind switch
        {
            DayEventKind.Fault => "fault",
            DayEventKind.SealTest => "seal test",
            DayEventKind.Group => "group start",
            _ => "note",
        };

    private static List<(DayEvent First, int Times)> Repeats(List<DayEvent> events)
    {
        static (int, DayEventKind, string, string?) KeyOf(DayEvent seen) =>
            (seen.Cell, seen.About, seen.Text, seen.Run);

        var rows = new List<(DayEvent First, int Times)>();
        foreach (var seen in events)
        {
            if (rows.Count > 0 && KeyOf(rows[^1].First) == KeyOf(seen))
                rows[^1] = (rows[^1].First, rows[^1].Times + 1);
            else
                rows.Add((seen, Times: 1));
        }
        return rows;
    }

    private string TimeText(DateTimeOffset time) => needsDates ? $"{time:yyyy-MM-dd HH:mm:ss}" : $"{time:HH:mm:ss}";

    private void WriteEvent(DayEvent seen, int times)
    {
        var text = seen.About == DayEventKind.Group ? GroupNames.Shown(seen.Text) : seen.Text;
        html.Write($"<tr class=\"{FaultClass(seen.About == DayEventKind.Fault)}\">");
        html.Write($"<td class=\"together\">{TimeText(seen.Time)}</td><td>{part.NameOf(seen.Cell)}</td>");
        html.Write($"<td class=\"together\">{NounOf(seen.About)}</td>");
        html.WriteCells(times > 1 ? $"{text} ({times} times)" : text);
        WriteRunCell(seen.Run ?? "");
        html.WriteLine($"</tr>");
    }

    private void WriteRun(DayRun run)
    {
        html.Write($"<tr><td class=\"together\">{TimeText(run.Started)}</td>");
        WriteRunCell(run.Name);
        html.WriteCells(run.What, GroupNames.Listed(run.Groups), $"{run.Seconds:0.0} s", $"{run.Epochs}");

        var losses = run.LostSamples > 0 ? $" {run.LostSamples} samples were lost." : "";
        var hasFault = !run.IsComplete || run.LostSamples > 0;
        html.WriteLine($"<td class=\"{FaultClass(hasFault)}\">{run.Outcome}{losses}</td></tr>");
    }

    private void WriteRunCell(string run)
    {
        if (linkByRun.GetValueOrDefault(run) is { } address)
            html.Write($"<td><a href=\"{address}\">{run}</a></td>");
        else
            html.WriteCells(run);
    }
}
