using Rig.Experiments.Running;
using Rig.Recordings;

namespace Rig.Operator.Console;

/// <summary>Which opening of the rig is in use, whether it works, and which run is under way on it.</summary>
/// <remarks>
/// Change it only while holding the console's lock. A thread that must not wait for that lock may read any property
/// alone, but needs the lock to be sure that two belong together.
/// </remarks>
/// <param name="first">The rig as it was opened at the start.</param>
internal sealed class RunState(RigConnection first)
{
    private volatile RigConnection rig = first;
    private volatile ActiveRun? active;

    /// <summary>The open rig or, while it is disconnected, the last one.</summary>
    public RigConnection Rig
    {
        get => rig;
        set => rig = value;
    }

    /// <summary>The run that is starting, under way or being saved; null while the rig is idle.</summary>
    public ActiveRun? Active
    {
        get => active;
        set => active = value;
    }

    /// <summary>Whether the rig is being closed and opened again just now.</summary>
    public bool IsReconnecting { get; set; }

    /// <summary>Why the rig is not connected, from an attempt to reconnect it until one has succeeded.</summary>
    public string? ReconnectFailure { get; set; }

    /// <summary>Why the rig cannot be used; null while it is connected.</summary>
    public string? Fault => ReconnectFailure ?? rig.Pipeline.Failure?.Message;

    /// <summary>Refuses what cannot be done during a run.</summary>
    /// <param name="advice">What to do instead, as a sentence.</param>
    /// <exception cref="RequestRefusedException">A run is under way.</exception>
    public void RequireIdle(string advice)
    {
        if (active is { } running)
            throw RequestRefusedException.Conflict($"{running.Job.Request.Name} is running. {advice}");
    }
}

/// <summary>A job from when it is given the rig until its recording is closed.</summary>
/// <param name="Job">What is running.</param>
/// <param name="Rig">The rig that it runs on.</param>
/// <param name="ContinuesQueue">Whether the next job in the queue starts when this one finishes.</param>
internal sealed record ActiveRun(Job Job, RigConnection Rig, bool ContinuesQueue)
{
    private readonly TaskCompletionSource stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource over = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>The seed from which its shuffles and noise seeds follow.</summary>
    public long Seed { get; } = Random.Shared.Next();

    /// <summary>The runner that executes it, and can stop it. Null while its recording is being opened.</summary>
    public Run? Run { get; set; }

    /// <summary>Its recording, once that is open; null if it is only shown.</summary>
    public RecordingWriter? Writer { get; set; }

    /// <summary>How many refreshes had shown an epoch before it began.</summary>
    public long RefreshesAtStart { get; } = Rig.Pipeline.Analysis.EpochRefreshes;

    /// <summary>Completes when Stop is pressed.</summary>
    public Task Stopped => stopped.Task;

    /// <summary>Whether Stop has been pressed since it was given the rig.</summary>
    public bool IsStopping => Stopped.IsCompleted;

    /// <summary>Completes when it has given the rig up, whether or not it ever began.</summary>
    public Task Over => over.Task;

    /// <summary>Completes <see cref="Stopped"/>.</summary>
    public void MarkStopped() => stopped.TrySetResult();

    /// <summary>Completes <see cref="Over"/>.</summary>
    public void MarkOver() => over.TrySetResult();
}
