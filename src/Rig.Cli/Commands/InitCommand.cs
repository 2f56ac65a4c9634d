using System.CommandLine;
using Rig.Hosting;

namespace Rig.Cli.Commands;

/// <summary><c>rig init</c>: starts a lab's own folder, or a plug-in in it.</summary>
internal sealed class InitCommand(Terminal terminal)
{
    private readonly Argument<string> folder = new("folder")
    {
        Description = "The lab's folder; by default the current one.",
        DefaultValueFactory = _ => ".",
    };

    private readonly Option<string> plugin = new("--plugin")
    {
        Description = "Also starts a plug-in with an example source, protocol and analysis, and a rig that uses them.",
        HelpName = "name",
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new InitCommand(terminal).Declare();

    private Command Declare()
    {
        const string description =
            "Starts a lab's own folder with copies of Rig's rigs, calibrations and stimuli. It overwrites nothing.";
        var command = new Command("init", description) { folder, plugin };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var lab = line.GetRequiredValue(folder);
        var name = line.GetValue(plugin);
        var setup = LabSetup.Create(lab, name);

        var fullPath = Path.GetFullPath(lab);
        terminal.Print(
            $"Copied {setup.Written.Count} files to {fullPath}, and left {setup.Kept.Count} that were there."
        );
        if (name is null)
        {
            terminal.Tell("In that folder, try: rig serve --rig virtual-patch");
            return;
        }
        terminal.Tell("In that folder, try:");
        terminal.Tell($"  dotnet build {LabFolder.PluginsFolder}/{name}");
        terminal.Tell($"  rig run {name} --rig {name}");
    }
}
