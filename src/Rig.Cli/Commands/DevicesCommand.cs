using System.CommandLine;
using Rig.Acquisition.Ni;
using Rig.Core;
using Rig.Display.Stage;

namespace Rig.Cli.Commands;

/// <summary><c>rig devices</c>: lists the NI boards and displays by the names that a rig file gives them.</summary>
internal sealed class DevicesCommand(Terminal terminal)
{
    private const string NoBoard = "NI-DAQmx is installed, but finds no board.";
    private const string NoDisplay = "This computer has no display that a window could be opened on.";

    private readonly Option<bool> json = Options.Json();

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new DevicesCommand(terminal).Declare();

    /// <summary>Gives the devices of one kind or, if there are none, the reason why.</summary>
    private static (IReadOnlyList<T> Found, string? Problem) Find<T>(Func<IReadOnlyList<T>> list, string ifNone)
    {
        try
        {
            var found = list();
            return (found, Problem: found.Count == 0 ? ifNone : null);
        }
        catch (DeviceException error)
        {
            return (Found: [], error.Message);
        }
    }

    private static string[] RowOf(NiBoard board) =>
        [$"  {board.Device}", board.Product, FirstToLast(board.AnalogInputs), FirstToLast(board.AnalogOutputs)];

    private static string[] RowOf(MonitorInfo display) =>
        [
            $"  {display.Monitor}",
            display.Name,
            $"{display.WidthPx} × {display.HeightPx}",
            $"{display.RefreshHz:0.##} Hz",
        ];

    private static string FirstToLast(IReadOnlyList<string> channels) =>
        channels.Count switch
        {
            0 => "",
            1 => channels[0],
            _ => $"{channels[0]} to {channels[^1]}",
        };

    private Command Declare()
    {
        var command = new Command("devices", "Lists this computer's NI boards and displays.") { json };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var boards = Find(NiBoard.All, ifNone: NoBoard);
        var displays = Find(StageWindow.Monitors, ifNone: NoDisplay);
        if (line.GetValue(json))
        {
            terminal.PrintJson(
                new
                {
                    Boards = boards.Found,
                    BoardsProblem = boards.Problem,
                    Displays = displays.Found,
                    DisplaysProblem = displays.Problem,
                }
            );
            return;
        }

        terminal.Print(boards.Problem ?? "Boards, for [acquisition] device:");
        terminal.PrintTable(boards.Found.Select(RowOf));
        terminal.Print(displays.Problem ?? "Displays, for [stage] monitor:");
        terminal.PrintTable(displays.Found.Select(RowOf));
    }
}
