using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Calibration;
using Rig.Hosting;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>Opens a rig without its gamma correction, and measures its display's light at many drive levels.</summary>
/// <param name="rigFile">The rig, with whatever calibration it has now.</param>
/// <param name="seed">The seed of a virtual rig.</param>
/// <param name="perChannel">Whether red, green and blue are measured apart, instead of grey.</param>
/// <param name="terminal">Where the operator is told of progress and asked for readings.</param>
internal sealed class DisplaySweep(RigFile rigFile, long seed, bool perChannel, Terminal terminal)
{
    private const int FullDrive = GammaTable.Levels - 1;

    // Contrast has no meaning on a background of 0.
    private const double LowestBackgroundDrive = 1;

    /// <summary>Measures with the photodiode that looks at the frame marker.</summary>
    /// <exception cref="InputException">The rig has no marker.</exception>
    /// <exception cref="DeviceException">Its photodiode cannot measure light levels.</exception>
    public GammaMeasurement WithPhotodiode()
    {
        if (rigFile.Description.Display.Marker is not { } marker)
        {
            throw new InputException(
                rigFile.Path,
                "it has no [display.marker], so no photodiode to measure with; add one, or use --meter"
            );
        }

        using var rig = OpenUncorrected();
        try
        {
            var sweep = new PhotodiodeSweep(rig.Pipeline, marker, terminal.Interrupted) { Progress = terminal.Tell };
            GammaCurve[] curves = perChannel
                ? [sweep.Calibrate(channel: 0), sweep.Calibrate(channel: 1), sweep.Calibrate(channel: 2)]
                : [sweep.Calibrate(channel: null)];
            return new GammaMeasurement(curves, $"the photodiode of {rigFile.Description.Name}");
        }
        catch (SensorException error)
        {
            throw new DeviceException(error.Message, error);
        }
    }

    /// <summary>Fills the display with one level after another, and asks the operator for a meter's reading.</summary>
    /// <param name="calibrationPath">Where the calibration will go. The readings are kept in a file beside it.</param>
    public GammaMeasurement WithMeter(string calibrationPath)
    {
        using var rig = OpenUncorrected();
        var readingsPath = OutputFile.FirstFree(Path.ChangeExtension(calibrationPath, ".readings.txt"));
        terminal.Tell(
            "The whole display goes from dark to full light. Type each reading, or b to go back. "
                + $"They are kept in {readingsPath}."
        );

        var sweep = new MeterSweep(rig.Pipeline, AskOperator, readingsPath, terminal.Interrupted);
        return new GammaMeasurement(sweep.Calibrate(perChannel), $"a meter on {rigFile.Description.Name}");
    }

    /// <summary>
    /// Opens the rig so that drive levels reach the display as they are. The background is set to give the same light
    /// as it does through the rig's calibration.
    /// </summary>
    private OpenRig OpenUncorrected()
    {
        var display = rigFile.Description.Display;
        var backgroundDrive = Math.Max(LowestBackgroundDrive, rigFile.Gamma.DriveFor(display.Background));
        var uncorrectedDisplay = display with { Background = backgroundDrive / FullDrive };
        var uncorrectedRig = rigFile with
        {
            Gamma = GammaTable.Linear,
            Description = rigFile.Description with { Display = uncorrectedDisplay },
        };

        terminal.HandlesInterrupt = true;
        var devices = new DeviceOptions(seed) { HideMarker = true };
        return OpenRig.Open(uncorrectedRig, devices, terminal.Tell, terminal.Interrupted);
    }

    private string? AskOperator(string prompt)
    {
        terminal.Error.Write(prompt);
        return Console.In.ReadLine();
    }
}
