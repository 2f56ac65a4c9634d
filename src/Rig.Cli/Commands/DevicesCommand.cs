using System.CommandLine;
using Rig.Acquisition.Ni;
using Rig.Core;
using Rig.Display.Stage;

namespace Rig.Cli.Commands;

internal static class DevicesCommand
{
    public static Command Create(Terminal terminal)
    {
        var json = Options.Json();
        var command = new Command("devices", "Lists this computer's NI boards and displays.") { json };
        command.SetAction(line =>
        {
            var (boards, noBoards) = Find(NiBoard.All, "NI-DAQmx is installed, but finds no board.");
            var (displays, noDisplays) = Find(
                StageWindow.Monitors,
                "This computer has no display that a window could be opened on."
            );
            if (line.GetValue(json))
            {
                terminal.PrintJson(
                    new
                    {
                        Boards = boards,
                        BoardsProblem = noBoards,
                        Displays = displays,
                        DisplaysProblem = noDisplays,
                    }
                );
                return;
            }
            terminal.Print(noBoards ?? "Boards, for [acquisition] device:");
            terminal.PrintTable(
                boards.Select(board =>
                    new[] { $"  {board.Device}", board.Product, Span(board.AnalogInputs), Span(board.AnalogOutputs) }
                )
            );
            terminal.Print(noDisplays ?? "Displays, for [stage] monitor:");
            terminal.PrintTable(
                displays.Select(d =>
                    new[] { $"  {d.Monitor}", d.Name, $"{d.WidthPx} × {d.HeightPx}", $"{d.RefreshHz:0.##} Hz" }
                )
            );
        });
        return command;
    }

    private static string Span(IReadOnlyList<string> channels) =>
        channels.Count > 1 ? $"{channels[0]} to {channels[^1]}" : string.Concat(channels);

    private static (IReadOnlyList<T> Found, string? Problem) Find<T>(Func<IReadOnlyList<T>> list, string none)
    {
        try
        {
            var found = list();
            return (found, found.Count == 0 ? none : null);
        }
        catch (DeviceException error)
        {
            return ([], error.Message);
        }
    }
}
