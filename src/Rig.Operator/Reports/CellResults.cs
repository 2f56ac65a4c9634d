using Rig.Operator.Figures;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;
using Rig.Recordings.Results;

namespace Rig.Operator.Reports;

/// <summary>The parts of a day's report that hold one cell's fits and figures, with its groups side by side.</summary>
/// <remarks>
/// Results stand side by side only if they have the same protocol, light and amplifier state, and if their unit ids
/// mean the same. Where their parameters differ all the same, a warning says in which.
/// </remarks>
/// <param name="cell">The cell or placement.</param>
/// <param name="html">The page to write to.</param>
/// <param name="theme">The colours of the figures.</param>
/// <param name="isInFull">
/// Whether to list every unit of an array and draw pooled figures, as on a cell's own page.
/// </param>
internal sealed class CellResults(DayCell cell, Html html, FigureTheme theme, bool isInFull)
{
    /// <summary>With more units than this, a table has their medians.</summary>
    private const int MostUnitsApart = 4;

    /// <summary>Drawing takes most of a page's time and size.</summary>
    private const int MostUnitsDrawn = 12;

    /// <summary>With more tables than this, each starts folded away.</summary>
    private const int MostTablesUnfolded = 20;

    /// <summary>How many runs are named as the source of a column.</summary>
    private const int MostRunsNamed = 4;

    private readonly GroupTables tables = new(html, cell.Groups);
    private readonly FigureRows figureRows = new(html, theme, cell.Groups);

    /// <summary>Writes a table for each kind of fit.</summary>
    /// <param name="latest">The cell's latest fits.</param>
    public void WriteFits(IReadOnlyList<CellFit> latest)
    {
        // Seal tests are in the timeline.
        var kinds = latest.Where(fit => fit.Fit.Model != RunEvents.SealTestModel).GroupBy(fit => fit.Kind).ToList();
        if (kinds.Count == 0)
            return;

        html.WriteLine($"<h3>Latest fits <span class=\"quiet\">of single runs, ± standard error</span></h3>");
        foreach (var kind in kinds)
        {
            var (protocol, model, conditions, unitsOf) = kind.Key;
            var title = Title($"{model}, from {protocol}", conditions, unitsOf);
            html.BeginFold(title, isOpen: kinds.Count <= MostTablesUnfolded);
            WarnOf([.. kind.Select(fit => (fit.Fit.Group, fit.Setting)).Distinct()]);

            string SourceOf(IReadOnlyList<FitRecord> shown, string group)
            {
                var units = shown.Select(fit => fit.Unit).ToHashSet();
                var sources = kind.Where(fit => fit.Fit.Group == group && units.Contains(fit.Fit.Unit));
                return Named([.. sources.Select(fit => fit.Run).Distinct()]);
            }

            WriteTables([.. kind.Select(fit => fit.Fit)], SourceOf);
            html.EndFold();
        }
    }

    /// <summary>Writes the pooled fits, and says why the other steps were not pooled.</summary>
    public void WritePools(CellPools pooled)
    {
        html.WriteLine($"<h3>Pooled fits <span class=\"quiet\">within each group, ± standard error</span></h3>");
        if (pooled.Pools.Count == 0)
            html.WriteLine($"<p class=\"quiet\">No steps of this cell could be pooled.</p>");
        foreach (var pool in pooled.Pools)
            WritePool(pool);
        if (pooled.Unpooled.Count == 0)
            return;

        static string[] RowOf(UnpooledStep left) =>
            [left.Step.Run, $"{left.Step.Step}", left.Step.Protocol, left.Reason];
        html.BeginFold($"Not pooled: {ReportText.Counted(pooled.Unpooled.Count, "step")}", isOpen: false);
        html.WriteTable(["Run", "Step", "Protocol", "Why not"], pooled.Unpooled.Select(RowOf));
        html.EndFold();
    }

    /// <summary>Writes the figures of each protocol's latest step in each group.</summary>
    /// <param name="figuresOf">Gives a run's figures.</param>
    public void WriteFigures(Func<DayRun, IEnumerable<FigureRecord>> figuresOf)
    {
        var latest = LatestFigures(figuresOf);
        if (latest.Count > 0)
            html.WriteLine($"<h3>Latest figures</h3>");
        foreach (var kind in latest.GroupBy(step => step.Key.Kind, step => step.Value))
        {
            html.WriteLine($"<h4>{Title(kind.Key.Protocol, kind.Key.Conditions, kind.Key.UnitsOf)}</h4>");
            WarnOf([.. kind.Select(step => (step.Figures[0].Group, step.Setting))]);
            var sources = kind.InOrderOf(cell.Groups, step => step.Figures[0].Group).Select(step => step.Run);
            html.WriteLine($"<p class=\"quiet\">From {string.Join(", ", sources.Distinct())}.</p>");

            // Figures are compared only within a step, so they are all given the same one.
            Draw([.. kind.SelectMany(step => step.Figures).Select(record => record with { Step = 0 })]);
        }
    }

    private static string Title(string what, string conditions, string unitsOf)
    {
        var ownUnits = unitsOf.Length > 0 ? $"units as sorted in {unitsOf} alone" : "";
        return string.Join(" · ", new[] { what, conditions, ownUnits }.Where(text => text.Length > 0));
    }

    private static string Named(IReadOnlyList<string> runs)
    {
        var named = string.Join(", ", runs.Take(MostRunsNamed));
        return runs.Count > MostRunsNamed ? $"{named} and {runs.Count - MostRunsNamed} more" : named;
    }

    private Dictionary<(FigureKind Kind, string Group), StepFigures> LatestFigures(
        Func<DayRun, IEnumerable<FigureRecord>> figuresOf
    )
    {
        var undone = CellFit.UndoneSteps(cell);
        var latest = new Dictionary<(FigureKind Kind, string Group), StepFigures>();
        foreach (var run in cell.Runs)
        {
            foreach (var figures in figuresOf(run).GroupBy(record => (record.Step, record.Group)))
            {
                var setting = run.SettingOf(figures.Key.Step);
                var kind = new FigureKind(setting.Protocol, setting.Conditions, run.HasUnitsOfCell ? "" : run.Name);
                if (!undone.Contains((run.Name, setting.Protocol)))
                    latest[(kind, figures.Key.Group)] = new StepFigures(run.Name, setting, [.. figures]);
            }
        }
        return latest;
    }

    private void WritePool(Pool pool)
    {
        var what = $"Pool {pool.Number}: {ReportText.Counted(pool.Steps.Count, "step")} of {pool.Setting.Protocol}";
        html.BeginFold(Title(what, pool.Setting.Conditions, unitsOf: ""), isOpen: true);
        foreach (var note in pool.Notes)
            html.WriteLine($"<p class=\"warning\">{note}</p>");
        foreach (var fits in pool.Fits.GroupBy(fit => fit.Model))
        {
            html.WriteLine($"<h4>{fits.Key}</h4>");
            WriteTables([.. fits], (_, group) => Named(pool.RunsOf(group)));
        }
        if (isInFull)
            Draw(pool.Figures);
        html.EndFold();
    }

    private void WarnOf(List<(string Group, StepSetting Setting)> steps)
    {
        if (steps.Exists(step => step.Setting.IsOutdated))
            html.WriteLine($"<p class=\"warning\">{ReportText.Outdated}</p>");

        var ordered = steps.InOrderOf(cell.Groups, step => step.Group);
        var keys = steps.SelectMany(step => step.Setting.KeysThatDifferFrom(steps[0].Setting)).Distinct();
        foreach (var key in keys)
        {
            var values = ordered.Select(step => $"{step.Setting.ValueOf(key)} in {GroupNames.Shown(step.Group)}");
            html.Write($"<p class=\"warning\">The settings were not the same: ");
            html.WriteLine($"{key} was {string.Join(", ", values.Distinct())}.</p>");
        }
    }

    private void WriteTables(List<FitRecord> fits, Func<IReadOnlyList<FitRecord>, string, string> sourceOf)
    {
        var units = fits.GroupBy(fit => fit.Unit).OrderBy(unit => unit.Key).Select(unit => unit.ToList()).ToList();
        if (units.Count <= MostUnitsApart)
        {
            foreach (var unitFits in units)
            {
                WriteUnitHeading(unitFits[0].Unit, units.Count);
                tables.WriteUnit(unitFits, group => sourceOf(unitFits, group));
            }
            return;
        }

        tables.WritePopulation(fits, group => sourceOf(fits, group));
        if (!isInFull)
            return;
        html.BeginFold($"Each of the {units.Count} units", isOpen: false);
        tables.WriteEveryUnit([.. units.SelectMany(unitFits => unitFits)]);
        html.EndFold();
    }

    /// <summary>A single pipette's unit needs no name.</summary>
    private void WriteUnitHeading(int unit, int unitCount)
    {
        if (unit > 0 || (unit == 0 && unitCount > 1))
            html.WriteLine($"<p>Unit {unit}</p>");
    }

    private void Draw(IReadOnlyList<FigureRecord> figures)
    {
        figureRows.Write(figures.Where(record => record.Unit < 0));

        var units = figures.Where(record => record.Unit >= 0).GroupBy(record => record.Unit).ToList();
        foreach (var unit in units.Take(MostUnitsDrawn))
        {
            WriteUnitHeading(unit.Key, units.Count);
            figureRows.Write(unit);
        }
        if (units.Count > MostUnitsDrawn)
        {
            html.Write($"<p class=\"quiet\">{MostUnitsDrawn} of {units.Count} units are drawn here. ");
            html.WriteLine($"Each run's own report has the others.</p>");
        }
    }

    /// <summary>Figures may be set side by side only if this is the same for them.</summary>
    private sealed record FigureKind(string Protocol, string Conditions, string UnitsOf);

    /// <summary>One step's figures of one group.</summary>
    private sealed record StepFigures(string Run, StepSetting Setting, List<FigureRecord> Figures);
}
