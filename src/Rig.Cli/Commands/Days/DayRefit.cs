using Rig.Core.Files;
using Rig.Experiments.Running;
using Rig.Operator.Reports;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Export;
using Rig.Recordings.Log;
using Rig.Recordings.Results;

namespace Rig.Cli.Commands;

/// <summary>Fits each run of a day or a cell again, pools them if asked, and writes the results to a folder.</summary>
/// <param name="analyser">Fits one run.</param>
/// <param name="pooler">Pools one cell's runs; null if that is not wanted.</param>
/// <param name="target">A folder that is empty or does not exist yet.</param>
/// <param name="terminal">Where the summary goes.</param>
internal sealed class DayRefit(RecordingAnalyser analyser, RunPooler? pooler, string target, Terminal terminal)
{
    private const string ReportName = "report.html";

    private readonly Dictionary<string, List<FigureRecord>> figuresByRun = [];

    /// <summary>Writes a refitted run's fits, figures and report into a new folder.</summary>
    public static void WriteRun(Recording refitted, string folder)
    {
        FitFiles.Write(folder, [.. refitted.Fits], refitted.Figures);
        OutputFile.WriteText(Path.Combine(folder, ReportName), Report.Of(refitted));
    }

    /// <summary>Does it all, and gives the command's exit status.</summary>
    public int Run(DayPart stored, bool json)
    {
        OutputFile.CreateFolder(target);
        var names = SafeNames.OfRuns(stored.Day);
        string FolderOf(DayRun run) => Path.Combine(target, names[run.Name]);

        DayRun Refit(DayRun run)
        {
            var refitted = analyser.Analyse(run.Open(), terminal.Interrupted);
            WriteRun(refitted, FolderOf(run));
            if (stored.IsOneCell)
                figuresByRun[run.Name] = [.. refitted.Figures];
            return run.WithFitsOf(refitted);
        }

        var part = FolderChoice.ForEachRun(stored, "cannot be fitted", Refit, terminal.Interrupted);
        var pooled = pooler is null ? [] : part.Cells.Select(cell => pooler.Pool(cell, terminal.Interrupted)).ToList();
        var document = Document(part, pooled);
        JsonFile.Write(Path.Combine(target, "fits.json"), document);
        DayTables.WriteFits(part, Path.Combine(target, "fits.csv"));
        if (pooler is not null)
            WritePools(part, pooled);

        var report = new DayReport(part)
        {
            LinkTo = run => ReportLinks.To(Path.Combine(FolderOf(run), ReportName), target),
            FiguresOf = run => figuresByRun[run.Name],
            Pooled = pooled,
        };
        OutputFile.WriteText(Path.Combine(target, ReportName), report.Build());

        if (json)
            terminal.PrintJson(document);
        else
            PrintSummary(part, pooled);
        return FolderChoice.Conclude(part, terminal);
    }

    private static DayCell CellOf(CellPools pools, DayPart part) => part.Cells.First(cell => cell.Number == pools.Cell);

    private static object Document(DayPart part, List<CellPools> pooled) =>
        new
        {
            Fits = part.Cells.SelectMany(cell => CellFit.AllOf(cell).Select(fit => ForJson(cell, fit))),
            Pools = pooled.SelectMany(pools => pools.Pools.Select(pool => ForJson(CellOf(pools, part), pool))),
            NotPooled = pooled.SelectMany(pools => pools.Unpooled.Select(left => ForJson(CellOf(pools, part), left))),
            part.Problems,
        };

    private static object ForJson(DayCell cell, CellFit ofRun) =>
        new
        {
            cell.Labels.Animal,
            cell.Labels.Preparation,
            cell.Labels.Cell,
            CellNumber = cell.Number,
            ofRun.Run,
            ofRun.Fit.Group,
            ofRun.Fit.Step,
            ofRun.Setting.Protocol,
            ofRun.Fit.Model,
            ofRun.Fit.Unit,
            ofRun.Fit.Verdict,
            ofRun.Fit.Reason,
            ofRun.Fit.Values,
            ofRun.Fit.Errors,
            ofRun.Setting.Background,
            ofRun.Setting.Filters,
            ofRun.Setting.Amplifier,
            ofRun.HasUnitsOfCell,
            Outdated = ofRun.Setting.IsOutdated,
        };

    private static object ForJson(DayCell cell, Pool pool) =>
        new
        {
            cell.Labels.Animal,
            cell.Labels.Preparation,
            cell.Labels.Cell,
            CellNumber = cell.Number,
            Pool = pool.Number,
            pool.Setting.Protocol,
            pool.Setting.Background,
            pool.Setting.Filters,
            pool.Setting.Amplifier,
            pool.Steps,
            pool.Notes,
            Fits = pool.Fits.Select(fit => ForJson(pool, fit)),
        };

    private static object ForJson(Pool pool, FitRecord fit) =>
        new
        {
            fit.Group,
            Runs = pool.RunsOf(fit.Group),
            fit.Model,
            fit.Unit,
            fit.Verdict,
            fit.Reason,
            fit.Values,
            fit.Errors,
        };

    private static object ForJson(DayCell cell, UnpooledStep left) =>
        new
        {
            cell.Labels.Cell,
            CellNumber = cell.Number,
            left.Step.Run,
            left.Step.Step,
            left.Step.Protocol,
            left.Step.Groups,
            left.Reason,
        };

    private void WritePools(DayPart part, List<CellPools> pooled)
    {
        DayTables.WritePools(part, pooled, target);
        foreach (var pools in pooled)
        {
            var folder = Path.Combine(target, SafeNames.PooledFolder, $"cell{pools.Cell}");
            FitFiles.WriteFigures(folder, pools.Pools.SelectMany(pool => pool.Figures), stepWord: "pool");
        }
    }

    private void PrintSummary(DayPart part, List<CellPools> pooled)
    {
        foreach (var pools in pooled)
        {
            var cell = $"Cell {part.NameOf(pools.Cell)}";
            foreach (var pool in pools.Pools)
                PrintPool(cell, pool);
            foreach (var (step, reason) in pools.Unpooled)
                terminal.Print($"{cell}: step {step.Step} of {step.Run} is not pooled, since {reason}.");
        }

        var fitCount = part.Runs.Sum(run => run.Fits.Count);
        terminal.Print(
            $"{fitCount} fits of {part.Runs.Count()} runs, with their figures and a report, are in {target}"
        );
    }

    private void PrintPool(string cell, Pool pool)
    {
        terminal.Print($"{cell}: pool {pool.Number} is of {pool.Setting.Protocol}, with {pool.Setting.Conditions}.");
        foreach (var group in pool.Steps.SelectMany(step => step.Groups).Distinct())
        {
            var steps = pool.Steps.Where(step => step.Groups.Contains(group));
            var names = steps.Select(step => $"step {step.Step} of {step.Run}");
            terminal.Print($"  {GroupNames.Shown(group)}: {string.Join(", ", names)}");
        }
        foreach (var note in pool.Notes)
            terminal.Print($"  {note}");
    }
}
