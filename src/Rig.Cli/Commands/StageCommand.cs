using System.CommandLine;
using System.Runtime.InteropServices;
using Rig.Core.Rigs;
using Rig.Display.Stage;
using Rig.Hosting;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>
/// <c>rig stage</c>: runs or ends the stage, the process that owns the display and keeps the background on it between
/// runs.
/// </summary>
internal sealed partial class StageCommand(Terminal terminal)
{
    private readonly Option<string> rig = Options.Rig();
    private readonly Option<bool> quit = new("--quit") { Description = "Ends the rig's stage, if no run is using it." };

    // A run gives this flag when it starts a stage for itself.
    private readonly Option<bool> detached = new("--detached")
    {
        Description = "Outlives the terminal and its Ctrl+C.",
        Hidden = true,
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new StageCommand(terminal).Declare();

    /// <summary>Puts this process in a Unix session of its own, where the terminal's signals do not reach it.</summary>
    [LibraryImport("libc", EntryPoint = "setsid")]
    private static partial int LeaveTerminal();

    private Command Declare()
    {
        const string description = "Opens the full-screen window, holds the background, and shows what runs send it.";
        var command = new Command("stage", description) { rig, quit, detached };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        // The computer with the display need not have the lab's plug-ins or the acquisition device's files, so the rig
        // file is only read, and not loaded as for a run.
        var rigPath = LabFolder.WithoutPlugins.FindRig(line.GetRequiredValue(rig));
        var description = RigDescription.Read(rigPath);
        if (line.GetValue(quit))
        {
            StageLink.Quit(description.Stage);
            return;
        }

        if (line.GetValue(detached) && !OperatingSystem.IsWindows())
            _ = LeaveTerminal();
        terminal.HandlesInterrupt = true;

        var gamma = description.Display.Gamma is { } gammaPath ? GammaTable.Read(gammaPath) : GammaTable.Linear;
        StageServer.Run(description, gamma, terminal.Print, terminal.Interrupted);
    }
}
