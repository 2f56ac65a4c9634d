using System.CommandLine;
using System.Runtime.InteropServices;
using Rig.Hosting;
using Rig.Core.Rigs;
using Rig.Display.Stage;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

internal static partial class StageCommand
{
    public static Command Create(Terminal terminal)
    {
        var rig = Options.Rig();
        var quit = new Option<bool>("--quit") { Description = "Ends the rig's stage, if no run is using it." };
        var detached = new Option<bool>("--detached")
        {
            Description = "Outlives the terminal and its Ctrl+C.",
            Hidden = true,
        };
        var command = new Command(
            "stage",
            "Opens the full-screen window, holds the background, and shows what runs send it."
        )
        {
            rig,
            quit,
            detached,
        };
        command.SetAction(line =>
        {
            // The computer with the display need not have the acquisition device's files.
            var description = RigDescription.Read(LabFolder.WithoutPlugins.FindRig(line.GetRequiredValue(rig)));
            if (line.GetValue(quit))
            {
                StageLink.Quit(description.Stage);
                return;
            }
            if (line.GetValue(detached) && !OperatingSystem.IsWindows())
                _ = LeaveTerminal();
            terminal.HandlesInterrupt = true;
            StageServer.Run(
                description,
                description.Display.Gamma is { } gamma ? GammaTable.Read(gamma) : GammaTable.Linear,
                terminal.Print,
                terminal.Interrupted
            );
        });
        return command;
    }

    [LibraryImport("libc", EntryPoint = "setsid")]
    private static partial int LeaveTerminal();
}
