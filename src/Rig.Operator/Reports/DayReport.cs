using Rig.Operator.Figures;
using Rig.Recordings.Days;
using Rig.Recordings.Log;
using Rig.Recordings.Results;

namespace Rig.Operator.Reports;

/// <summary>Presents a day, or one of its cells, as one web page, which holds its own style and images.</summary>
/// <remarks>
/// The page has a table of cells, the timeline, and each cell's runs and latest fits. A day's page draws nothing and
/// opens no run again, so it is quick however many there are. A cell's page also has its figures, and every unit's
/// fits.
/// </remarks>
/// <param name="part">The day or the cell.</param>
public sealed class DayReport(DayPart part)
{
    /// <summary>The colours of the page and its figures.</summary>
    public FigureTheme Theme { get; init; } = FigureTheme.Light;

    /// <summary>
    /// Gives the address of a run's report, or null if it has none. By default the page is taken to be in the day's
    /// folder.
    /// </summary>
    public Func<DayRun, string?> LinkTo { get; init; } = run => ReportLinks.ToRun(run, part.Day.Files.Folder);

    /// <summary>Gives a run's figures, for a cell's page. By default they are read from its recording.</summary>
    public Func<DayRun, IEnumerable<FigureRecord>> FiguresOf { get; init; } = run => run.Open().Figures;

    /// <summary>What came of pooling each cell's runs, if that was done.</summary>
    public IReadOnlyList<CellPools> Pooled { get; init; } = [];

    /// <summary>Makes the report of a day, for a page in the day's own folder.</summary>
    /// <param name="day">The day, which may still be going on.</param>
    /// <param name="theme">The colours of the page. Null gives <see cref="FigureTheme.Light"/>.</param>
    /// <returns>The page's HTML.</returns>
    public static string Of(Day day, FigureTheme? theme = null) =>
        new DayReport(DayPart.Of(day)) { Theme = theme ?? FigureTheme.Light }.Build();

    /// <summary>Makes the page's HTML.</summary>
    public string Build()
    {
        var html = new Html();
        var title = part.IsOneCell ? $"Cell {part.Cells[0].Name} of {part.DayName}" : $"Day {part.DayName}";
        PageHead.Write(html, title, Theme);
        html.WriteLine($"<h1>{title}</h1><p class=\"quiet\">{Subtitle()}</p>");
        foreach (var problem in part.Problems)
            html.WriteLine($"<p class=\"alarm\">{problem}</p>");

        var fitsByCell = part.Cells.ToDictionary(cell => cell.Number, CellFit.LatestOf);
        var overview = new DayOverview(part, html, LinkTo);
        overview.WriteCells(fitsByCell);
        if (!part.IsOneCell)
            html.WriteLine(
                $"<p class=\"quiet\">For a cell's figures and all its units, use rig report with --cell.</p>"
            );
        overview.WriteTimeline();
        foreach (var cell in part.Cells)
        {
            var results = new CellResults(cell, html, Theme, isInFull: part.IsOneCell);
            overview.WriteHeadingAndRuns(cell);
            if (Pooled.FirstOrDefault(pools => pools.Cell == cell.Number) is { } pooled)
                results.WritePools(pooled);
            results.WriteFits(fitsByCell[cell.Number]);
            if (part.IsOneCell)
                results.WriteFigures(FiguresOf);
        }

        html.WriteLine($"</html>");
        return html.ToString();
    }

    private string Subtitle()
    {
        var runs = part.Runs.ToList();
        var facts = new List<string>();
        if (part.Cells.Count > 0)
            facts.Add($"From {part.Cells[0].Started:yyyy-MM-dd HH:mm zzz}");
        if (!part.IsOneCell)
            facts.Add(ReportText.Counted(part.Cells.Count, "cell"));
        facts.Add(ReportText.Counted(runs.Count, "run"));
        facts.Add($"{TimeSpan.FromSeconds(runs.Sum(run => run.Seconds)).TotalMinutes:0.0} min recorded");

        var simulatedCount = runs.Count(run => run.IsSimulated);
        if (simulatedCount > 0)
            facts.Add(simulatedCount == runs.Count ? "simulated data" : $"{simulatedCount} of the runs are simulated");
        return string.Join(" · ", facts);
    }
}
