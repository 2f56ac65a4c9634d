using System.CommandLine;

namespace Rig.Cli.Commands;

internal static class CalibrateCommand
{
    public static Command Create(Terminal terminal) =>
        new("calibrate", "Calibrates a display.")
        {
            CalibrateGammaCommand.Create(terminal),
            CalibrateLightCommand.Create(terminal),
        };
}
