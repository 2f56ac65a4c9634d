using Rig.Core;
using Rig.Core.Devices;
using Rig.Experiments.Calibration;

namespace Rig.Hosting;

/// <summary>
/// The tests that any sample source must pass. <c>rig check --rig RIG --source</c> runs them, and a driver's own unit
/// tests can too.
/// </summary>
/// <remarks>
/// The source is opened three times: to test its outputs, to test its stream of samples, and to close it without ever
/// starting it. Every call of the driver has a time limit, so a driver that hangs fails instead of hanging the test.
/// </remarks>
/// <example>
/// <c>Assert.DoesNotContain(new SourceConformance(settings).Run(), c => c.Verdict == CheckVerdict.Fail);</c>
/// </example>
/// <param name="settings">The driver, with the settings of the device to test.</param>
public sealed class SourceConformance(IDeviceSettings settings)
{
    /// <summary>
    /// How long the source is left unread. To provoke a loss, it must be longer than the device's buffer.
    /// </summary>
    public TimeSpan Stall { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>
    /// Allows up to 0.1 V on every analog output, and the <see cref="TtlLine"/> to go high. Disconnect any cell first.
    /// </summary>
    public bool MayMoveOutputs { get; init; }

    /// <summary>A TTL output that the device has, to be raised and lowered too; null tries none.</summary>
    public int? TtlLine { get; init; }

    /// <summary>What measures the outputs; by default the source itself, if it can.</summary>
    public IOutputReadback? Readback { get; init; }

    /// <summary>Takes whatever the driver tells the operator.</summary>
    public Action<string> Tell { get; init; } = _ => { };

    /// <summary>The wall clock. Rig's own tests put a simulated one here.</summary>
    internal CheckClock Clock { get; init; } = new();

    /// <summary>Runs every test, which takes about ten seconds.</summary>
    /// <returns>One result for each test. A source conforms if none has failed.</returns>
    /// <exception cref="DeviceException">The device cannot be opened at all.</exception>
    public IReadOnlyList<CheckResult> Run(CancellationToken cancel = default)
    {
        var results = new List<CheckResult>();
        var first = settings.Open(Tell, cancel);
        var layoutProblem = Drivers.LayoutProblem(first.Layout);
        results.Add(JudgeLayout(first.Layout, layoutProblem));
        if (layoutProblem is not null)
        {
            first.Dispose();
            return results;
        }

        try
        {
            results.Add(CheckOutputs(first, cancel));

            // Opening it anew also takes the outputs back to 0 V.
            var second = Reopen(cancel);
            using (var reader = new SourceReader(second, Clock, cancel))
                results.AddRange(new StreamChecks(reader, Stall).Run());

            var neverStarted = new SourceReader(Reopen(cancel), Clock, cancel);
            neverStarted.Dispose();
            results.Add(JudgeStop(problem: null));
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            results.Add(JudgeStop(error.Message));
        }
        return results;
    }

    private static CheckResult JudgeLayout(SourceLayout layout, string? problem) =>
        CheckResult.Judged(
            "layout",
            passes: problem is null,
            value: null,
            unit: "",
            detail: problem ?? $"{layout.Channels.Count} channels at {layout.SampleRateHz:0.##} Hz",
            remedy: "Give the true rate and each channel's scale, with the electrodes first."
        );

    private static CheckResult JudgeStop(string? problem) =>
        CheckResult.Judged(
            "stop",
            passes: problem is null,
            value: null,
            unit: "",
            detail: problem ?? "it closes, started or not, and opens again",
            remedy: "Dispose must release the device within 3 s and throw nothing, even if Start was never called."
        );

    private CheckResult CheckOutputs(ISampleSource source, CancellationToken cancel)
    {
        using var reader = new SourceReader(source, Clock, cancel);
        if (source is not IOutputDevice device)
            return OutputCheck.NotMeasured("it has no outputs", remedy: "");
        if ((Readback ?? source as IOutputReadback) is not { } readback)
            return OutputCheck.NotMeasured("they cannot be read back", $"Implement {nameof(IOutputReadback)}.");
        if (!MayMoveOutputs)
            return OutputCheck.NotMeasured(
                "moving them was not allowed",
                "Disconnect any cell, and add --move-outputs."
            );
        return new OutputCheck(reader, device.Outputs, readback, TtlLine).Run();
    }

    private ISampleSource Reopen(CancellationToken cancel)
    {
        try
        {
            return settings.Open(Tell, cancel);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            throw new DeviceException($"it could not be opened again after Dispose: {error.Message}", error);
        }
    }
}
