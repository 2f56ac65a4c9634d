using Rig.Core;
using Rig.Core.Devices;
using Rig.Experiments.Calibration;

namespace Rig.Hosting;

/// <summary>Tests that a source leaves its outputs safe.</summary>
/// <remarks>
/// A signal is played and aborted, and then played again while the source is disposed of. Both times the outputs must
/// go back to their holding value. That value is not 0 V, so a driver that only zeroes them is found out too: on a
/// patched cell, 0 V can be a step of 60 mV.
/// </remarks>
internal sealed class OutputCheck(SourceReader reader, OutputSchedule outputs, IOutputReadback readback, int? ttlLine)
{
    private const string Name = "safe outputs";
    private const double HoldingVolts = 0.05;
    private const double SignalVolts = 0.1;
    private const double ToleranceVolts = 0.01;

    /// <summary>Longer than the values that a buffered board has queued ahead.</summary>
    private const double SettleSeconds = 1;

    /// <summary>The result for a source whose outputs cannot be tested.</summary>
    public static CheckResult NotMeasured(string why, string remedy) => CheckResult.NotMeasured(Name, "", why, remedy);

    /// <summary>Starts the source, moves its outputs, and disposes of it.</summary>
    public CheckResult Run()
    {
        string? problem;
        try
        {
            problem = FindProblem();
        }
        catch (DeviceException error)
        {
            problem = error.Message;
        }

        var untested = ttlLine is null ? "; no TTL line was tried" : "";
        return CheckResult.Judged(
            Name,
            passes: problem is null,
            value: null,
            unit: "",
            detail: problem ?? $"they hold again after an abort, and after a stop in mid-signal{untested}",
            remedy: "Put out what OutputSchedule.Next gives; on any stop, put out Resting and lower the lines."
        );
    }

    private string? FindProblem()
    {
        for (var output = 0; output < outputs.Names.Count; output++)
            outputs.Hold(output, HoldingVolts, lowVolts: 0, highVolts: SignalVolts);
        reader.Start();

        PlaySignal();
        if (Mismatch("during a signal", SignalVolts, linesMustBeLow: false) is { } notPlayed)
            return notPlayed;

        outputs.Abort();
        reader.ReadFor(SettleSeconds);
        if (Mismatch("after an abort", HoldingVolts, linesMustBeLow: true) is { } notAborted)
            return notAborted;

        PlaySignal();
        reader.Dispose();
        return Mismatch("after Dispose", HoldingVolts, linesMustBeLow: true);
    }

    private void PlaySignal()
    {
        for (var output = 0; output < outputs.Names.Count; output++)
            outputs.Play(output, new Waveform([SignalVolts], samples: long.MaxValue));
        if (ttlLine is { } line)
            outputs.SetLine(line, high: true);
        reader.ReadFor(SettleSeconds);
    }

    private string? Mismatch(string when, double expectedVolts, bool linesMustBeLow)
    {
        var volts = new double[outputs.Names.Count];
        var lines = readback.ReadOutputs(volts);
        foreach (var (name, value) in outputs.Names.Zip(volts))
        {
            var isRight = Math.Abs(value - expectedVolts) <= ToleranceVolts;
            if (!isRight)
                return $"{when}, '{name}' is at {value:0.###} V and not {expectedVolts} V";
        }
        return linesMustBeLow && lines != 0 ? $"{when}, a TTL line is still high" : null;
    }
}
