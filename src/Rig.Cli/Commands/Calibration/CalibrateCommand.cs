using System.CommandLine;

namespace Rig.Cli.Commands;

/// <summary><c>rig calibrate</c>: holds the commands that calibrate a display, and does nothing itself.</summary>
internal static class CalibrateCommand
{
    /// <summary>The command, with its subcommands.</summary>
    public static Command Create(Terminal terminal) =>
        new("calibrate", "Calibrates a display.")
        {
            CalibrateGammaCommand.Create(terminal),
            CalibrateLightCommand.Create(terminal),
        };
}
