using Rig.Acquisition.Ni;
using Rig.Hosting;
using Rig.Core.Devices;
using Rig.Experiments.Calibration;

namespace Rig.Cli.Commands;

/// <summary>The morning test. The retina sees only the background throughout.</summary>
internal static class RigCheck
{
    public static int Run(RigFile file, DeviceOptions devices, bool json, Terminal terminal)
    {
        terminal.HandlesInterrupt = true;
        // Each part opens the devices that it needs, and closes them again.
        CheckResult[] checks =
        [
            .. Timing(file, devices, terminal),
            Linearity(file, devices, terminal),
            .. LoopbackChecks(file, terminal),
            MorningChecks.CalibrationAge(
                file.Description.Display.Gamma is null ? null : file.Gamma,
                DateTimeOffset.Now
            ),
        ];
        var passed = Array.TrueForAll(checks, check => check.Verdict != CheckVerdict.Fail);
        if (json)
            terminal.PrintJson(
                new
                {
                    Rig = file.Description.Name,
                    Passed = passed,
                    Checks = checks,
                }
            );
        else
            Print(checks, terminal);
        return passed ? ExitStatus.Done : ExitStatus.Failed;
    }

    private static IEnumerable<CheckResult> Timing(RigFile file, DeviceOptions devices, Terminal terminal)
    {
        terminal.Tell("Timing frames.");
        using var rig = OpenRig.Open(file, devices, terminal.Tell, terminal.Interrupted);
        return MorningChecks.Timing(
            FrameTiming.Measure(rig.Pipeline, terminal.Interrupted),
            file.Description.Display.RefreshHz
        );
    }

    private static CheckResult Linearity(RigFile file, DeviceOptions devices, Terminal terminal)
    {
        if (file.Description.Display.Marker is not { } marker)
            return MorningChecks.Linearity(null);
        terminal.Tell("Measuring light.");
        using var rig = OpenRig.Open(file, devices with { HideMarker = true }, terminal.Tell, terminal.Interrupted);
        return MorningChecks.Linearity(
            new PhotodiodeSweep(rig.Pipeline, marker, terminal.Interrupted).MeasureLinearity
        );
    }

    private static IEnumerable<CheckResult> LoopbackChecks(RigFile file, Terminal terminal)
    {
        if (file.Acquisition is not NiAcquisition ni)
            return [];
        if (ni.LoopbackOnly() is not { } pair)
            return
            [
                CheckResult.NotMeasured(
                    "loopback",
                    "",
                    "no spare pair",
                    "Wire a spare output to an input, and name them as loopback under [acquisition]."
                ),
            ];
        terminal.Tell("Testing the loopback.");
        using var board = pair.Open(terminal.Tell, terminal.Interrupted);
        return Loopback.Measure(board, ((IOutputDevice)board).Outputs, terminal.Interrupted).Checks();
    }

    private static void Print(CheckResult[] checks, Terminal terminal)
    {
        terminal.PrintTable(
            checks.Select(check =>
                new[]
                {
                    check.Name,
                    check.Verdict switch
                    {
                        CheckVerdict.Pass => "pass",
                        CheckVerdict.Fail => "FAIL",
                        _ => "not measured",
                    },
                    check.Detail,
                }
            )
        );
        foreach (
            var remedy in checks
                .Where(check => check.Remedy.Length > 0)
                .GroupBy(check => check.Remedy, check => check.Name)
        )
            terminal.Print($"For {string.Join(", ", remedy)}: {remedy.Key}");
    }
}
