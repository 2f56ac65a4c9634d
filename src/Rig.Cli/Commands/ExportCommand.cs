using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Experiments.Running;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Export;
using Rig.Recordings.Results;

namespace Rig.Cli.Commands;

/// <summary><c>rig export</c>: writes a run, a cell or a day in formats that other programs read.</summary>
internal sealed class ExportCommand(Terminal terminal)
{
    private readonly FolderChoice source = new();
    private readonly Option<string> nwb = new("--nwb")
    {
        Description = "A new NWB 2 file; for a day, a folder of them.",
    };
    private readonly Option<string> output = Options.Out("The new file or folder for --format.", required: false);
    private readonly Option<string[]> set = Options.Set();
    private readonly Option<string> lab = Options.Lab();

    private readonly Option<string> tables = new("--tables")
    {
        Description = "A new folder for CSV and .npy tables of trials, spikes, frames, noise and fits.",
    };

    private readonly Option<string> format = new("--format")
    {
        Description = "The name of any exporter, such as a plug-in's. Its settings are given with --set.",
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new ExportCommand(terminal).Declare();

    private Command Declare()
    {
        var command = new Command("export", "Writes a run, a cell or a day in formats that other programs read.")
        {
            source.Folder,
            source.Cell,
            nwb,
            tables,
            format,
            output,
            set,
            lab,
        };
        command.SetAction(Execute);
        return command;
    }

    private static Recording WithVerdicts(Recording recording, Registry registry) =>
        recording.WithVerdicts(TrialVerdicts.Of(recording, registry));

    private int Execute(ParseResult line)
    {
        var registry = terminal.OpenLab(line.GetValue(lab)).Registry;
        var targets = new List<ExportTarget>();
        if (line.GetValue(tables) is { } tablesFolder)
            targets.Add(new ExportTarget("tables", new TablesExporter(), tablesFolder));
        if (line.GetValue(nwb) is { } nwbPath)
            targets.Add(new ExportTarget("nwb", new NwbExporter(), nwbPath));
        if (NamedExport(line, registry) is { } named)
            targets.Add(named);
        if (targets.Count == 0)
            throw new InputException("export", "say what to write, with --nwb FILE, --tables FOLDER or --format NAME");

        if (source.OpenDay(line) is { } part)
            return ExportDay(part, targets, registry);

        var recording = source.OpenRun(line);
        ExportTarget.RequireUsable(targets, areFolders: false);
        var judged = WithVerdicts(recording, registry);
        foreach (var target in targets)
        {
            Write(judged, target.Exporter, target.Place);
            terminal.Print(target.Place);
        }
        return ExitStatus.Done;
    }

    private int ExportDay(DayPart part, List<ExportTarget> targets, Registry registry)
    {
        ExportTarget.RequireUsable(targets, areFolders: true);
        foreach (var target in targets)
            OutputFile.CreateFolder(target.Place);
        foreach (var target in targets.Where(target => target.IsTables))
            DayTables.Write(part, target.Place);

        var names = SafeNames.OfRuns(part.Day);
        DayRun Export(DayRun run)
        {
            var judged = WithVerdicts(run.Open(), registry);
            foreach (var target in targets)
                Write(judged, target.Exporter, target.PathOfRun(names[run.Name]));
            return run;
        }

        var exported = FolderChoice.ForEachRun(part, "cannot be exported", Export, terminal.Interrupted);
        foreach (var target in targets)
            terminal.Print(target.Place);
        return FolderChoice.Conclude(exported, terminal);
    }

    private void Write(Recording recording, IExporter exporter, string path)
    {
        terminal.Progress($"Writing {path}");
        exporter.Export(recording, path, terminal.Interrupted);
    }

    private ExportTarget? NamedExport(ParseResult line, Registry registry)
    {
        var assignments = line.GetValue(set) ?? [];
        var path = line.GetValue(output);
        if (line.GetValue(format) is not { } name)
        {
            if (path is not null || assignments.Length > 0)
                throw new InputException("export", "--out and --set belong with --format NAME");
            return null;
        }
        if (path is null)
            throw new InputException(format.Name, "say where to write it, with --out");

        var component = registry.Require(ComponentKind.Exporter, name, format.Name);
        return new ExportTarget(name, (IExporter)component.Create(Toml.ReadAssignments(assignments)), path);
    }
}
