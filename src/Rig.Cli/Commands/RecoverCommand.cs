using System.CommandLine;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Results;

namespace Rig.Cli.Commands;

/// <summary><c>rig recover</c>: repairs the recordings that a crash or a power cut left unfinished.</summary>
internal sealed class RecoverCommand(Terminal terminal)
{
    private readonly FolderChoice source = new();
    private readonly Option<bool> json = Options.Json();

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new RecoverCommand(terminal).Declare();

    private Command Declare()
    {
        const string description = "Finishes a run that was cut off, or each such run of a day. Whole ones stay.";
        var command = new Command("recover", description) { source.Folder, source.Cell, json };
        command.SetAction(Execute);
        return command;
    }

    private int Execute(ParseResult line)
    {
        if (source.OpenDay(line) is { } part)
            return RecoverDay(part, line);

        var path = line.GetRequiredValue(source.Folder);
        var repairs = Recovery.Run(path);
        if (repairs.Count == 0)
            terminal.Tell("The recording needed no repair.");
        foreach (var repair in repairs)
            terminal.Tell(repair);

        InfoCommand.Print(Recording.Open(path), line.GetValue(json), terminal);
        return ExitStatus.Done;
    }

    private int RecoverDay(DayPart part, ParseResult line)
    {
        var repairedCount = 0;
        DayRun Recover(DayRun run)
        {
            var repairs = Recovery.Run(run.Folder);
            foreach (var repair in repairs)
                terminal.Tell($"{run.Name}: {repair}");
            repairedCount += repairs.Count > 0 ? 1 : 0;
            return run;
        }

        var problems = FolderChoice.ForEachRun(part, "cannot be recovered", Recover, terminal.Interrupted).Problems;
        terminal.Tell(repairedCount == 0 ? "No run was repaired." : $"Runs repaired: {repairedCount}.");

        var recovered = repairedCount == 0 ? part : source.OpenDay(line)!;
        recovered = recovered with { Problems = problems };
        new DayInfo(recovered, terminal).Print(line.GetValue(json));
        return FolderChoice.Conclude(recovered, terminal);
    }
}
