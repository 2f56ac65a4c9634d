using System.Runtime.ExceptionServices;
using Rig.Core;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Recordings.Log;

namespace Rig.Experiments.Calibration;

/// <summary>Runs a measurement of the rig itself. It is shown as any protocol is, but not recorded.</summary>
internal static class Measurement
{
    /// <summary>A person may take this long over a reading.</summary>
    public static readonly TimeSpan LongestReading = TimeSpan.FromHours(12);

    /// <summary>Runs the measurement to its end, and gives its result or throws its error.</summary>
    public static T Take<T>(Pipeline pipeline, Func<Experiment, Task<T>> measure, CancellationToken stop)
    {
        T? result = default;
        async Task MeasureAndKeep(Experiment rig) => result = await measure(rig);

        using var run = new Run(pipeline, seed: 0) { HangLimit = LongestReading };
        using var stopping = stop.Register(run.Stop);
        var end = run.Execute(new Measuring(MeasureAndKeep), recording: null);
        if (run.Error is { } error)
            ExceptionDispatchInfo.Throw(error);

        return end.Outcome switch
        {
            RunOutcome.Finished => result!,
            RunOutcome.Stopped => throw new OperationCanceledException(stop),
            _ => throw new DeviceException(end.Reason),
        };
    }

    /// <summary>
    /// Makes a protocol of a function. The result is kept apart, since a protocol's is turned into JSON.
    /// </summary>
    private sealed record Measuring(Func<Experiment, Task> Measure) : Protocol<bool>
    {
        protected override bool NeedsUnits => false;

        protected override async Task<bool> Run(Experiment rig)
        {
            await Measure(rig);
            return true;
        }
    }
}
