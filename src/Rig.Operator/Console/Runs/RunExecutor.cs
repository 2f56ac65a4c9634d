using Rig.Experiments.Days;
using Rig.Experiments.Running;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>Takes a job that has the rig through its run: into the day, onto the stage and onto the disk.</summary>
/// <remarks>Both methods may wait for the disk, so neither may be called under the console's lock.</remarks>
/// <param name="gate">The console's lock.</param>
/// <param name="day">Gives each run what is known of its cell, and keeps what it finds.</param>
/// <param name="cell">Keeps the cell from changing while a run begins or ends.</param>
/// <param name="queue">Is told which job has started.</param>
/// <param name="recorder">Opens and closes each run's recording.</param>
/// <param name="messages">Is told how each run ended.</param>
/// <param name="figures">Collects each run's figures.</param>
internal sealed class RunExecutor(
    Lock gate,
    LiveDay day,
    PresentCell cell,
    RunQueue queue,
    RunRecorder recorder,
    OperatorMessages messages,
    LiveFigures figures
)
{
    /// <summary>Opens the job's recording, and puts its run under the present cell. Nothing is shown yet.</summary>
    /// <exception cref="RequestRefusedException">Stop was pressed, or the job no longer loads.</exception>
    /// <exception cref="IOException">Its recording cannot be opened.</exception>
    public void Begin(ActiveRun active)
    {
        var job = active.Job;
        queue.RequireLoaded(job);

        var labels = day.Cells.Present.Labels;
        var writer = job.Request.Record ? recorder.Open(active, labels) : null;
        var hasBegun = false;
        cell.Change(() => hasBegun = TryEnterDay(active, writer, labels));
        if (hasBegun)
            return;

        if (writer is not null)
            recorder.Discard(Task.FromResult(writer));
        if (active.IsStopping)
            throw RequestRefusedException.StoppedBeforeStart();
        throw RequestRefusedException.Conflict("It was taken out of the queue before it started.");
    }

    /// <summary>Runs a job that has begun, closes its recording, and says how it ended. It throws nothing.</summary>
    public RunEnded Execute(ActiveRun active)
    {
        var job = active.Job;
        var end = Perform(active);
        var isSaved = active.Writer is { } writer && recorder.TryClose(writer);
        if (active.Writer is not null && !isSaved && end.Outcome == RunOutcome.Finished)
            end = new RunEnded(RunOutcome.Failed, "Its recording could not be ended.");

        TellOperator(active, end, isSaved);
        try
        {
            cell.Change(() => day.End(end));
        }
        catch (Exception error)
        {
            messages.RaiseAlarm($"What {job.Request.Name} found could not be kept with its cell: {error.Message}");
        }

        if (isSaved)
            recorder.QueueReport(job.Folder!);
        return end;
    }

    private static RunEnded Perform(ActiveRun active)
    {
        void KeepResult(LogRecord record)
        {
            if (record is StepEnded step)
                active.Job.ResultJson = step.ResultJson;
        }

        var pipeline = active.Rig.Pipeline;
        pipeline.Logged += KeepResult;
        try
        {
            using var run = active.Run!;
            return run.Execute(active.Job.Protocol, active.Writer);
        }
        catch (Exception error)
        {
            // A device may fail while the run is being wound up, which must not end the console.
            return new RunEnded(RunOutcome.Failed, error.Message);
        }
        finally
        {
            pipeline.Logged -= KeepResult;
        }
    }

    private bool TryEnterDay(ActiveRun active, RecordingWriter? writer, Specimen labelsInRecording)
    {
        var job = active.Job;
        var run = new Run(active.Rig.Pipeline, active.Seed);
        lock (gate)
        {
            // From here on, a stop reaches the run itself.
            var isCancelled = active.IsStopping || job.Ended.IsCompleted;
            if (isCancelled)
            {
                run.Dispose();
                return false;
            }

            active.Run = run;
            active.Writer = writer;
            job.Folder = writer?.Files.Folder;
            queue.MarkStarted(job);
            messages.ClearChoices();
            run.Experiment.TrialTaken += job.Trials.Add;
            figures.Follow(run.Experiment, job.Trials);
        }

        day.Begin(run, job.Protocol.Name, writer, labelsInRecording);
        return true;
    }

    private void TellOperator(ActiveRun active, RunEnded end, bool isSaved)
    {
        // A failure of the rig or of the disk has already raised its own alarm.
        var job = active.Job;
        var pipeline = active.Rig.Pipeline;
        var hasOwnAlarm = pipeline.Failure is not null || pipeline.RecordingFailure is not null;
        if (end.Outcome == RunOutcome.Failed && !hasOwnAlarm)
            messages.RaiseAlarm(RunEvents.FailureText(job.Request.Name, end));

        var outcome = end.Outcome.ToString().ToLowerInvariant();
        messages.AddToJournal($"{job.Request.Name}: {outcome}{SavingText(active, isSaved)}.", job.RecordingName);
    }

    private static string SavingText(ActiveRun active, bool isSaved)
    {
        if (active.Writer is null)
            return ", not saved";
        return isSaved && active.Writer.Failure is null ? " and saved" : ", and saved only in part";
    }
}
