using Rig.Experiments;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>A run that has been asked for and checked. It may be waiting in the queue, running, or over.</summary>
/// <param name="id">The number by which requests refer to it.</param>
/// <param name="request">What was asked for.</param>
/// <param name="check">Its protocol. A job from before a restart loads that only when it is first needed.</param>
internal sealed class Job(int id, RunRequest request, Lazy<CheckedProtocol> check)
{
    private readonly TaskCompletionSource<RunEnded> ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>The number by which requests refer to it, from 1.</summary>
    public int Id => id;

    /// <summary>The name and the settings that were asked for, and whether to record.</summary>
    public RunRequest Request => request;

    /// <summary>The protocol, plan or script, with the request's settings applied.</summary>
    public Protocol Protocol => check.Value.Loaded.Protocol;

    /// <summary>The file of a plan, or null for a protocol or a script.</summary>
    public string? PlanPath => check.Value.Loaded.PlanPath;

    /// <summary>How long it will take. Null for a script, and for a run whose length depends on the cell.</summary>
    public double? ExpectedSeconds => check.Value.ExpectedSeconds;

    /// <summary>The path of its recording. Null until it starts, and for a run that is not saved.</summary>
    public string? Folder { get; set; }

    /// <summary>The name by which requests refer to its recording, or null if it has none.</summary>
    public string? RecordingName => Path.GetFileName(Folder);

    /// <summary>The latest of the trials that its protocol has taken.</summary>
    public RecentTrials Trials { get; } = new();

    /// <summary>The result of the step that ended last, which in the end is the whole protocol's.</summary>
    public string? ResultJson { get; set; }

    /// <summary>
    /// Completes when the run is over and its recording is closed, or when it is taken off the queue.
    /// </summary>
    public Task<RunEnded> Ended => ended.Task;

    /// <summary>Loads and checks its protocol, if that is still to be done, and throws if it fails.</summary>
    public void Load() => _ = check.Value;

    /// <summary>Completes <see cref="Ended"/>. Call it once only.</summary>
    public void End(RunEnded end) => ended.SetResult(end);
}

/// <summary>A protocol, a plan or a script that has been found fit to run.</summary>
/// <param name="Loaded">The protocol that was built from the request.</param>
/// <param name="ExpectedSeconds">Its length according to the preview, if that is known.</param>
internal sealed record CheckedProtocol(LoadedProtocol Loaded, double? ExpectedSeconds);
