using System.Text.Json;
using Rig.Experiments;

namespace Rig.Operator.Console;

/// <summary>Jobs as the API gives them. The names of the members are its keys, in snake case.</summary>
internal static class JobViews
{
    /// <summary>A job's id, and what was asked for.</summary>
    public static object Summary(Job job) =>
        new
        {
            job.Id,
            job.Request.Name,
            job.Request.Settings,
            job.Request.Record,
        };

    /// <summary>Waits until a job is over, and then gives its outcome, its result and its latest trials.</summary>
    public static async Task<object> Outcome(Job job, CancellationToken cancel)
    {
        var end = await job.Ended.WaitAsync(cancel);
        return new
        {
            job.Id,
            end.Outcome,
            end.Reason,
            Recording = job.RecordingName,
            Result = JsonSerializer.Deserialize<JsonElement>(job.ResultJson ?? "null"),
            Trials = job.Trials.ToList().Select(DescribeTrial),
        };
    }

    private static object DescribeTrial(Trial trial) =>
        new
        {
            trial.Epoch.Epoch,
            trial.Epoch.Conditions,
            trial.Verified,
            trial.TimingFault,
            SpikeTimesS = trial.SpikeTimes(),
        };
}
