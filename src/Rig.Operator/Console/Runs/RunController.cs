using Rig.Core;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>Starts and stops runs, one at a time, and works through the queue.</summary>
/// <remarks>
/// <para>
/// Each run has a thread, which executes it without the console's lock. When the run is over, that thread takes the
/// lock, closes the recording and starts the next job in the queue, all in one step.
/// </para>
/// <para>
/// A stop always wins. It marks the active run under the same lock, so it either comes before that step and keeps the
/// queue waiting, or comes after it and stops the new run. It also cancels a start whose job is still being checked.
/// </para>
/// </remarks>
/// <param name="gate">The console's lock.</param>
/// <param name="pipeline">The open rig.</param>
/// <param name="state">Says which run is under way. Only this class changes it.</param>
/// <param name="queue">The jobs that are waiting.</param>
/// <param name="recorder">Opens and closes each run's recording.</param>
/// <param name="steering">Holds any move of the centre that was made during a run.</param>
/// <param name="messages">Is told how each run ended.</param>
/// <param name="figures">Collects each run's figures.</param>
internal sealed class RunController(
    Lock gate,
    Pipeline pipeline,
    RunState state,
    RunQueue queue,
    RunRecorder recorder,
    Steering steering,
    OperatorMessages messages,
    LiveFigures figures
) : IDisposable
{
    private int stopCount;

    /// <summary>Runs a job at once. If it is recorded and it finishes, the queue runs after it.</summary>
    /// <param name="createJob">Makes and checks the job. That is slow, so it is called without the lock.</param>
    /// <exception cref="RequestRefusedException">The rig is busy or has failed, or Stop was pressed.</exception>
    public Job Start(Func<Job> createJob)
    {
        int stopCountBefore;
        lock (gate)
        {
            RequireIdle();
            stopCountBefore = stopCount;
        }

        var job = createJob();

        lock (gate)
        {
            if (stopCount != stopCountBefore)
                throw RequestRefusedException.Conflict("Stop was pressed before it started.");
            RequireIdle();
            Begin(job, continuesQueue: job.Request.Record);
        }
        return job;
    }

    /// <summary>Runs the queued jobs in turn, until one fails or is stopped.</summary>
    /// <exception cref="RequestRefusedException">The rig is busy or has failed.</exception>
    public void StartQueue()
    {
        lock (gate)
        {
            RequireIdle();
            BeginNextInQueue();
        }
    }

    /// <summary>Brings the background at once, and ends any run. The queue keeps its jobs, and waits.</summary>
    public void Stop()
    {
        ActiveRun? active;
        lock (gate)
        {
            stopCount++;
            active = state.Active;
            active?.IsStopping = true;
        }
        active?.Run.Stop();
    }

    /// <summary>Keeps a step's result with the active job. The rig's threads call this, so it takes no lock.</summary>
    public void KeepResult(LogRecord record)
    {
        if (record is StepEnded step)
            state.Active?.Job.ResultJson = step.ResultJson;
    }

    /// <summary>Empties the queue, stops any run, and waits for its recording and for every report.</summary>
    public void Dispose()
    {
        Job? running;
        lock (gate)
        {
            queue.Clear();
            running = state.Active?.Job;
        }

        Stop();
        running?.Ended.Wait();
        recorder.WaitForReports();
    }

    private void RequireIdle()
    {
        if (pipeline.Failure is { } failure)
            throw RequestRefusedException.Conflict($"{failure.Message} Start the console again once that is mended.");
        if (state.Active is { } active)
        {
            var name = active.Job.Request.Name;
            throw RequestRefusedException.Conflict($"{name} is running. Stop it, or add to the queue.");
        }
    }

    private void BeginNextInQueue()
    {
        if (queue.Waiting().FirstOrDefault() is { } next)
            Begin(next, continuesQueue: true);
    }

    /// <summary>Starts a job on a thread of its own. The caller holds the lock.</summary>
    private void Begin(Job job, bool continuesQueue)
    {
        // This comes first, so that a job whose recording cannot be opened changes nothing and stays in the queue.
        var seed = Random.Shared.Next();
        var writer = job.Request.Record ? recorder.Open(job, seed) : null;

        var run = new Run(pipeline, seed);
        var active = new ActiveRun(job, run, pipeline.Analysis.EpochRefreshes, continuesQueue);
        state.Activate(active);
        queue.MarkStarted(job);

        messages.ClearChoices();
        run.Experiment.TrialTaken += job.Trials.Add;
        figures.Follow(run.Experiment, job.Trials);

        var thread = new Thread(() => Execute(active, writer)) { Name = "run", IsBackground = true };
        thread.Start();
    }

    private void Execute(ActiveRun active, RecordingWriter? writer)
    {
        var job = active.Job;
        RunEnded end;
        using (active.Run)
            end = active.Run.Execute(job.Protocol, writer);

        lock (gate)
        {
            FinishAndContinue(active, writer, end);
            if (job.Folder is not null)
                recorder.QueueReport(job.Folder);
        }
        job.End(end);
    }

    private void FinishAndContinue(ActiveRun active, RecordingWriter? writer, RunEnded end)
    {
        try
        {
            TellOperator(active.Job, end);
            if (writer is not null)
                recorder.Close(writer);
            steering.KeepMovedCentre();
            state.BecomeIdle();

            if (active.ContinuesQueue && !active.IsStopping && end.Outcome == RunOutcome.Finished)
                BeginNextInQueue();
        }
        catch (Exception error) when (error is IOException or InputException or DeviceException)
        {
            state.BecomeIdle();
            messages.RaiseAlarm(error.Message);
        }
    }

    private void TellOperator(Job job, RunEnded end)
    {
        // A failure of the rig itself has already raised its own alarm.
        if (end.Outcome == RunOutcome.Failed && pipeline.Failure is null)
            messages.RaiseAlarm($"{job.Request.Name} failed. {end.Reason}");

        var outcome = end.Outcome.ToString().ToLowerInvariant();
        var saved = job.Folder is null ? ", not saved" : " and saved";
        messages.AddToJournal($"{job.Request.Name}: {outcome}{saved}.", job.RecordingName);
    }
}
