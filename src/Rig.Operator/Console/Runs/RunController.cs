using Rig.Experiments.Running;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>Starts and stops runs, one at a time, and works through the queue.</summary>
/// <remarks>
/// <para>
/// A job first claims the rig, under the console's lock. Its recording is then opened, it is executed on a thread of
/// its own, and its recording is closed, all without that lock. Last, it gives up the rig and lets the next job in the
/// queue claim it, in one step.
/// </para>
/// <para>
/// A stop always wins, and never waits for the disk. It marks the job that has the rig under the same lock, so it
/// either comes before that last step and keeps the queue waiting, or comes after it and stops the next job. It also
/// cancels a start whose job is still being checked, or whose recording is still being opened.
/// </para>
/// </remarks>
/// <param name="gate">The console's lock.</param>
/// <param name="state">Says which run has the rig. Only this class changes that.</param>
/// <param name="queue">The jobs that are waiting.</param>
/// <param name="executor">Takes each run from its beginning to its end.</param>
/// <param name="messages">Is told why the queue cannot go on.</param>
internal sealed class RunController(
    Lock gate,
    RunState state,
    RunQueue queue,
    RunExecutor executor,
    OperatorMessages messages
) : IDisposable
{
    private int stopCount;
    private bool isClosed;

    /// <summary>Runs a job at once. If it is recorded and it finishes, the queue runs after it.</summary>
    /// <param name="createJob">Makes and checks the job. That is slow, so it is called without the lock.</param>
    /// <exception cref="RequestRefusedException">The rig is busy or has failed, or Stop was pressed.</exception>
    /// <exception cref="IOException">Its recording cannot be opened.</exception>
    public Job Start(Func<Job> createJob)
    {
        int stopCountBefore;
        lock (gate)
        {
            RequireReady();
            stopCountBefore = stopCount;
        }

        var job = createJob();

        ActiveRun active;
        lock (gate)
        {
            if (stopCount != stopCountBefore)
                throw RequestRefusedException.StoppedBeforeStart();
            RequireReady();
            active = Claim(job, continuesQueue: job.Request.Record);
        }
        Begin(active);
        return job;
    }

    /// <summary>Runs the queued jobs in turn, until one fails or is stopped.</summary>
    /// <inheritdoc cref="Start" path="/exception"/>
    public void StartQueue()
    {
        ActiveRun? first;
        lock (gate)
        {
            RequireReady();
            first = ClaimForNextInQueue();
        }
        if (first is not null)
            Begin(first);
    }

    /// <summary>Brings the background at once, and ends any run. The queue keeps its jobs, and waits.</summary>
    public void Stop()
    {
        Run? run;
        lock (gate)
        {
            stopCount++;
            state.Active?.MarkStopped();
            run = state.Active?.Run;
        }
        run?.Stop();
    }

    /// <summary>Stops any run, and waits for its recording. The queue stays in the day's journal.</summary>
    public void Dispose()
    {
        lock (gate)
            isClosed = true;
        Stop();
        state.Active?.Over.Wait();
    }

    private void RequireReady()
    {
        if (isClosed)
            throw RequestRefusedException.Conflict("The console is closing.");
        if (state.Fault is { } fault)
            throw RequestRefusedException.Conflict($"{fault.TrimEnd('.')}. Reconnect the rig once that is mended.");
        state.RequireIdle("Stop it, or add to the queue.");
    }

    private ActiveRun Claim(Job job, bool continuesQueue)
    {
        var active = new ActiveRun(job, state.Rig, continuesQueue);
        state.Active = active;
        return active;
    }

    private ActiveRun? ClaimForNextInQueue() =>
        queue.Waiting().FirstOrDefault() is { } next ? Claim(next, continuesQueue: true) : null;

    /// <summary>A job that cannot begin changes nothing, and stays in the queue if it was there.</summary>
    private void Begin(ActiveRun active)
    {
        try
        {
            executor.Begin(active);
        }
        catch
        {
            GiveUpRig(active, continuesQueue: false);
            throw;
        }

        var thread = new Thread(() => ExecuteAndContinue(active)) { Name = "run", IsBackground = true };
        thread.Start();
    }

    private void ExecuteAndContinue(ActiveRun active)
    {
        var end = executor.Execute(active);
        var next = GiveUpRig(active, continuesQueue: active.ContinuesQueue && end.Outcome == RunOutcome.Finished);
        active.Job.End(end);
        if (next is null)
            return;

        try
        {
            Begin(next);
        }
        catch (Exception error)
        {
            // Nobody has asked for this start, so an alarm is the only way to say why it failed.
            if (!next.IsStopping)
                messages.RaiseAlarm(
                    $"The queue is waiting, since {next.Job.Request.Name} cannot start: {error.Message}"
                );
        }
    }

    /// <summary>Gives the job that has claimed the rig next, if any.</summary>
    private ActiveRun? GiveUpRig(ActiveRun active, bool continuesQueue)
    {
        lock (gate)
        {
            state.Active = null;
            active.MarkOver();
            var goesOn = continuesQueue && !active.IsStopping && state.Fault is null;
            return goesOn ? ClaimForNextInQueue() : null;
        }
    }
}
