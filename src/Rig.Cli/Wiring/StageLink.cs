using System.Diagnostics;
using System.Net.Sockets;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Display.Stage;

namespace Rig.Cli.Wiring;

/// <summary>Finds a rig's stage, starting one on this computer if none is running.</summary>
internal static class StageLink
{
    private static readonly TimeSpan AnswerWithin = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan StartWithin = TimeSpan.FromSeconds(60);

    public static RemoteStage Attach(RigFile file, bool allowNoVsync, Terminal terminal)
    {
        var place = file.Description.Stage;
        using var started = place.IsLoopback && !IsListening(place) ? Start(file.Path) : null;
        if (started is not null)
            terminal.Tell("Starting the stage. It will hold the background after this run, until `rig stage --quit`.");
        var stage = RemoteStage.Attach(file.Description, file.Gamma, waited => terminal
                .Interrupted
                .IsCancellationRequested
                ? "Stopped."
            : started is { HasExited: true }
                ? $"The stage could not start. {started.StandardError.ReadToEnd().Replace("rig: ", "").Trim()}"
            : waited > (started is null ? AnswerWithin : StartWithin) ? NoAnswer(place)
            : null);
        if (stage.VsyncProblem is not { } problem || allowNoVsync)
            return stage;
        stage.Dispose();
        throw new DeviceException(
            $"The display has no working vsync ({problem}), so frames would tear and drift. "
                + "Turn vsync on in the graphics driver and turn the compositor off, or go on with --allow-no-vsync."
        );
    }

    public static void Quit(StageDescription place)
    {
        if (place.IsLoopback && !IsListening(place))
            throw new DeviceException($"No stage is running on port {place.Port}.");
        RemoteStage.Quit(place, waited => waited > AnswerWithin ? NoAnswer(place) : null);
    }

    private static string NoAnswer(StageDescription place) =>
        $"No stage answers at {place.Address}:{place.Port}. Run `rig stage` on that computer, with the same port and secret.";

    private static bool IsListening(StageDescription place)
    {
        try
        {
            using var probe = new TcpClient(place.Address, place.Port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private static Process Start(string rigPath)
    {
        // A .NET tool has no executable of its own beside its assembly.
        var own = Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "rig.exe" : "rig");
        var host = Path.Combine(
            System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(),
            "..",
            "..",
            "..",
            "dotnet"
        );
        string[] arguments = ["stage", "--rig", Path.GetFullPath(rigPath), "--detached"];
        var start = File.Exists(own)
            ? new ProcessStartInfo(own, arguments)
            : new ProcessStartInfo(Path.GetFullPath(host), [typeof(StageLink).Assembly.Location, .. arguments]);
        (start.RedirectStandardInput, start.RedirectStandardOutput, start.RedirectStandardError, start.CreateNoWindow) =
            (true, true, true, true);
        return Process.Start(start) ?? throw new DeviceException("The stage could not be started.");
    }
}
