using System.CommandLine;
using Rig.Recordings;

namespace Rig.Cli.Commands;

/// <summary><c>rig recover</c>: repairs a recording that a crash or a power cut left unfinished.</summary>
internal sealed class RecoverCommand(Terminal terminal)
{
    private readonly Argument<string> folder = Options.Recording();
    private readonly Option<bool> json = Options.Json();

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new RecoverCommand(terminal).Declare();

    private Command Declare()
    {
        const string description = "Finishes a recording that was cut off. It does nothing to a whole one.";
        var command = new Command("recover", description) { folder, json };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var path = line.GetRequiredValue(folder);
        var repairs = Recovery.Run(path);
        if (repairs.Count == 0)
            terminal.Tell("The recording needed no repair.");
        foreach (var repair in repairs)
            terminal.Tell(repair);

        InfoCommand.Print(Recording.Open(path), line.GetValue(json), terminal);
    }
}
