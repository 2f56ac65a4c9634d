using System.Diagnostics;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Display.Stage;
using Rig.Stimuli.Calibration;

namespace Rig.Hosting;

/// <summary>Reaches the stage process of a real display, and starts one on this computer if none is running.</summary>
public static class StageLink
{
    private static readonly TimeSpan AnswerWithin = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan StartWithin = TimeSpan.FromSeconds(60);

    /// <summary>Ends a rig's stage, if no run is using it.</summary>
    /// <exception cref="DeviceException">None is running, it does not answer, or it is in use.</exception>
    public static void Quit(StageDescription place)
    {
        if (place.IsLoopback && !IsListening(place))
            throw new DeviceException($"No stage is running on port {place.Port}.");
        RemoteStage.Quit(place, waited => waited > AnswerWithin ? NoAnswer(place) : null);
    }

    /// <summary>Connects to the stage of the rig in the file at this path.</summary>
    internal static RemoteStage Attach(
        string rigPath,
        RigDescription rig,
        GammaTable gamma,
        Action<string> tell,
        CancellationToken cancel
    )
    {
        var place = rig.Stage;
        using var started = place.IsLoopback && !IsListening(place) ? Start(rigPath) : null;
        if (started is not null)
            tell("Starting the stage. It will hold the background after this run, until `rig stage --quit`.");

        string? WhyGiveUp(TimeSpan waited)
        {
            if (cancel.IsCancellationRequested)
                return "Stopped.";
            if (started is { HasExited: true })
                return $"The stage could not start. {started.StandardError.ReadToEnd().Replace("rig: ", "").Trim()}";

            var longestWait = started is null ? AnswerWithin : StartWithin;
            return waited > longestWait ? NoAnswer(place) : null;
        }
        return RemoteStage.Attach(rig, gamma, WhyGiveUp);
    }

    private static string NoAnswer(StageDescription place) =>
        $"No stage answers at {place.Address}:{place.Port}. "
        + "Run `rig stage` on that computer, with the same port and secret.";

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
        var start = RigCommand(["stage", "--rig", Path.GetFullPath(rigPath), "--detached"]);
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        start.CreateNoWindow = true;
        return Process.Start(start) ?? throw new DeviceException("The stage could not be started.");
    }

    private static ProcessStartInfo RigCommand(string[] arguments)
    {
        var executable = Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "rig.exe" : "rig");
        if (File.Exists(executable))
            return new ProcessStartInfo(executable, arguments);

        // A .NET tool has no executable beside its assembly, so it is run by the dotnet that the runtime belongs to.
        var assembly = Path.Combine(AppContext.BaseDirectory, "rig.dll");
        if (!File.Exists(assembly))
            throw new DeviceException("No stage is running, and this program cannot start one. Run `rig stage` first.");
        var dotnet = Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", "dotnet");
        return new ProcessStartInfo(Path.GetFullPath(dotnet), [assembly, .. arguments]);
    }
}
