using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Recordings;
using Rig.Recordings.Export;

namespace Rig.Cli.Commands;

/// <summary><c>rig export</c>: writes a recording in one or more formats that other programs read.</summary>
internal sealed class ExportCommand(Terminal terminal)
{
    private readonly Argument<string> folder = Options.Recording();
    private readonly Option<string> nwb = new("--nwb") { Description = "A new NWB 2 file." };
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
        var command = new Command("export", "Writes a recording in formats that other programs read.")
        {
            folder,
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

    private void Execute(ParseResult line)
    {
        var exports = new List<(IExporter Exporter, string Path)>();
        if (line.GetValue(tables) is { } tablesFolder)
            exports.Add((new TablesExporter(), tablesFolder));
        if (line.GetValue(nwb) is { } nwbFile)
            exports.Add((new NwbExporter(), nwbFile));
        if (NamedExport(line) is { } named)
            exports.Add(named);
        if (exports.Count == 0)
            throw new InputException("export", "say what to write, with --nwb FILE, --tables FOLDER or --format NAME");

        // Every target is checked before the first is written.
        var recording = Recording.Open(line.GetRequiredValue(folder));
        foreach (var (exporter, path) in exports)
        {
            if (exporter is TablesExporter)
                OutputFile.RequireFreeFolder(path);
            else
                OutputFile.RequireFree(path);
        }
        foreach (var (exporter, path) in exports)
        {
            terminal.Progress($"Writing {path}");
            exporter.Export(recording, path, terminal.Interrupted);
            terminal.Print(path);
        }
    }

    private (IExporter Exporter, string Path)? NamedExport(ParseResult line)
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

        var registry = terminal.OpenLab(line.GetValue(lab)).Registry;
        var component = registry.Require(ComponentKind.Exporter, name, format.Name);
        return ((IExporter)component.Create(Toml.ReadAssignments(assignments)), path);
    }
}
