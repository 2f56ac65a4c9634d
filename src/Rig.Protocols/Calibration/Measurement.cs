using System.Runtime.ExceptionServices;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Recordings.Log;

namespace Rig.Experiments.Calibration;

/// <summary>Runs a measurement of the rig itself: shown as any protocol is, but not recorded.</summary>
internal static class Measurement
{
    /// <summary>A person may take this long over a reading.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromHours(12);

    public static T Take<T>(Pipeline pipeline, Func<Experiment, Task<T>> measure, CancellationToken stop)
    {
        T? result = default;
        using var run = new Run(pipeline, seed: 0) { HangLimit = Patience };
        using var stopping = stop.Register(run.Stop);
        var end = run.Execute(new Measuring(async rig => result = await measure(rig)), recording: null);
        if (run.Error is { } error)
            ExceptionDispatchInfo.Throw(error);
        return end.Outcome switch
        {
            RunOutcome.Finished => result!,
            RunOutcome.Stopped => throw new OperationCanceledException(stop),
            _ => throw new Core.DeviceException(end.Reason),
        };
    }

    private sealed record Measuring : Protocol<bool>
    {
        protected override bool NeedsUnits => false;
        private readonly Func<Experiment, Task> measure;

        public Measuring(Func<Experiment, Task> measure) => this.measure = measure;

        protected override async Task<bool> Run(Experiment rig)
        {
            await measure(rig);
            return true;
        }
    }
}
