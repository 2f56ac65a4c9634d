using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Running;
using Rig.Operator.Reports;
using Rig.Recordings;

namespace Rig.Cli.Commands;

/// <summary><c>rig fit</c>: runs a recording's analyses again. Its subcommands fit a lab's own files.</summary>
internal sealed class FitCommand(Terminal terminal)
{
    private readonly Argument<string> folder = Options.Recording();
    private readonly Option<string[]> set = Options.Set();
    private readonly Option<string> lab = Options.Lab();
    private readonly Option<bool> json = Options.Json();

    private readonly Option<string> output = Options.Out(
        "A new folder for fits.json, fits.csv and the figures; by default refit in the recording.",
        required: false
    );

    private readonly Option<string> phy = new("--phy")
    {
        Description = "A Phy or Kilosort folder whose spikes replace those sorted online.",
    };

    private readonly Option<string> analysis = new("--analysis")
    {
        Description = "A plug-in's analysis to run on every step too. Its settings are given with --set.",
    };

    /// <summary>The command, with its flags, its action and its subcommands.</summary>
    public static Command Create(Terminal terminal) => new FitCommand(terminal).Declare();

    private Command Declare()
    {
        var command = new Command("fit", "Fits a recording again, or a lab's own files.")
        {
            folder,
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

    private void Execute(ParseResult line)
    {
        var recording = Recording.Open(line.GetRequiredValue(folder));
        var target = line.GetValue(output) ?? OutputFile.FirstFree(Path.Combine(recording.Files.Folder, "refit"));
        OutputFile.RequireFreeFolder(target);

        var registry = terminal.OpenLab(line.GetValue(lab)).Registry;
        var analyser = new RecordingAnalyser(registry)
        {
            Sorted = line.GetValue(phy) is { } phyFolder ? PhyFolder.Read(phyFolder, recording) : null,
            Added = AddedAnalyses(line, registry),
            Progress = terminal.Progress,
            Warn = warning => terminal.Tell($"Note: {warning}"),
        };
        var refitted = analyser.Analyse(recording, terminal.Interrupted);

        var fits = refitted.Fits.ToList();
        FitFiles.Write(target, fits, refitted.Figures);
        OutputFile.WriteText(Path.Combine(target, "report.html"), Report.Of(refitted));
        if (line.GetValue(json))
            terminal.PrintJson(new { Fits = fits.Select(FitFiles.ForJson) });
        else
            terminal.Print($"{fits.Count} fits, with their figures and a report, are in {target}");
    }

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
