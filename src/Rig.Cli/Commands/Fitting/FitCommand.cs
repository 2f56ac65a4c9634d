using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Running;
using Rig.Operator.Reports;
using Rig.Recordings;
using Rig.Recordings.Results;

namespace Rig.Cli.Commands;

/// <summary>
/// <c>rig fit</c>: runs the analyses of a run, a cell or a day again. Its subcommands fit a lab's own files.
/// </summary>
internal sealed class FitCommand(Terminal terminal)
{
    private readonly FolderChoice source = new();
    private readonly Option<string[]> set = Options.Set();
    private readonly Option<string> lab = Options.Lab();
    private readonly Option<bool> json = Options.Json();

    private readonly Option<string> output = Options.Out(
        "A new folder for fits.json, fits.csv and the figures; by default refit in the run or day.",
        required: false
    );

    private readonly Option<string> phy = new("--phy")
    {
        Description = "A Phy or Kilosort folder whose spikes replace those sorted online.",
    };

    private readonly Option<bool> pool = new("--pool")
    {
        Description = "Also fits the runs of one protocol on one cell together, within each group.",
    };

    private readonly Option<string> analysis = new("--analysis")
    {
        Description = "A plug-in's analysis to run on every step too. Its settings are given with --set.",
    };

    /// <summary>The command, with its flags, its action and its subcommands.</summary>
    public static Command Create(Terminal terminal) => new FitCommand(terminal).Declare();

    private Command Declare()
    {
        var command = new Command("fit", "Fits a run, a cell or a day again, or a lab's own files.")
        {
            source.Folder,
            source.Cell,
            pool,
            phy,
            analysis,
            set,
            output,
            lab,
            json,
            FitGratingsCommand.Create(terminal),
            FitStepsCommand.Create(terminal),
            FitImagesCommand.Create(terminal),
            FitFlickerCommand.Create(terminal),
        };
        command.SetAction(Execute);
        return command;
    }

    private int Execute(ParseResult line)
    {
        if (source.OpenDay(line) is { } part)
            return FitDay(part, line);
        if (line.GetValue(pool))
            throw new InputException(
                pool.Name,
                "it pools the runs of a cell, so name the day's folder and not a run's"
            );

        var recording = source.OpenRun(line);
        var target = line.GetValue(output) ?? OutputFile.FirstFree(Path.Combine(recording.Files.Folder, "refit"));
        OutputFile.RequireFreeFolder(target);

        var registry = terminal.OpenLab(line.GetValue(lab)).Registry;
        var sorted = line.GetValue(phy) is { } phyFolder ? PhyFolder.Read(phyFolder, recording) : null;
        var refitted = AnalyserFor(line, registry, sorted).Analyse(recording, terminal.Interrupted);
        DayRefit.WriteRun(refitted, target);

        var fits = refitted.Fits.ToList();
        if (line.GetValue(json))
            terminal.PrintJson(new { Fits = fits.Select(FitFiles.ForJson) });
        else
            terminal.Print($"{fits.Count} fits, with their figures and a report, are in {target}");
        return ExitStatus.Done;
    }

    private int FitDay(DayPart part, ParseResult line)
    {
        if (line.GetValue(phy) is not null)
            throw new InputException(phy.Name, "a sorting belongs to one run, so name that run's folder");

        var target = line.GetValue(output) ?? FolderChoice.FreePathIn(part, "refit");
        OutputFile.RequireFreeFolder(target);

        var registry = terminal.OpenLab(line.GetValue(lab)).Registry;
        var analyser = AnalyserFor(line, registry, sorted: null);
        var pooler = line.GetValue(pool) ? new RunPooler(analyser, registry) : null;
        return new DayRefit(analyser, pooler, target, terminal).Run(part, line.GetValue(json));
    }

    private RecordingAnalyser AnalyserFor(ParseResult line, Registry registry, PhyFolder? sorted) =>
        new(registry)
        {
            Sorted = sorted,
            Added = AddedAnalyses(line, registry),
            Progress = terminal.Progress,
            Warn = warning => terminal.Tell($"Note: {warning}"),
        };

    private List<AttachedAnalysis> AddedAnalyses(ParseResult line, Registry registry)
    {
        var assignments = line.GetValue(set) ?? [];
        if (line.GetValue(analysis) is not { } name)
        {
            if (assignments.Length > 0)
                throw new InputException(set.Name, "it gives the settings of an analysis, so name one with --analysis");
            return [];
        }

        var component = registry.Require(ComponentKind.Analysis, name, analysis.Name);
        var settings = (IAnalysis)component.Create(Toml.ReadAssignments(assignments));
        return [new AttachedAnalysis(settings, Protocols: [])];
    }
}
