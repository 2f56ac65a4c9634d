using System.CommandLine;
using Rig.Recordings;

namespace Rig.Cli.Commands;

internal static class RecoverCommand
{
    public static Command Create(Terminal terminal)
    {
        var (folder, json) = (Options.Recording(), Options.Json());
        var command = new Command("recover", "Finishes a recording that was cut off. It does nothing to a whole one.")
        {
            folder,
            json,
        };
        command.SetAction(line =>
        {
            foreach (
                var repair in Recovery
                    .Run(line.GetRequiredValue(folder))
                    .DefaultIfEmpty("The recording needed no repair.")
            )
                terminal.Tell(repair);
            InfoCommand.Print(Recording.Open(line.GetRequiredValue(folder)), line.GetValue(json), terminal);
        });
        return command;
    }
}
