using Rig.Experiments.Days;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>The jobs that are waiting to run, and the last few that were started.</summary>
/// <param name="gate">The console's lock.</param>
/// <param name="day">Keeps the waiting jobs across a restart.</param>
/// <param name="messages">Is told of a job from before a restart that no longer loads.</param>
internal sealed class RunQueue(Lock gate, LiveDay day, OperatorMessages messages)
{
    private const int MostWaiting = 100;
    private const int MostRemembered = 20;

    private readonly List<Job> waiting = [];
    private readonly Queue<Job> started = new();

    /// <summary>Copies the jobs that are waiting, in the order in which they will run.</summary>
    public List<Job> Waiting()
    {
        lock (gate)
            return [.. waiting];
    }

    /// <summary>Puts a job at the end of the queue. This does not start the queue.</summary>
    public void Add(Job job)
    {
        lock (gate)
        {
            if (waiting.Count >= MostWaiting)
                throw RequestRefusedException.Conflict($"The queue is limited to {MostWaiting} runs.");
            waiting.Add(job);
            KeepInDay();
        }
    }

    /// <summary>Moves a waiting job to another place, counted from 0, or as near to that as there is.</summary>
    public void Move(int id, int place)
    {
        lock (gate)
        {
            var job = TakeOut(id);
            waiting.Insert(Math.Clamp(place, 0, waiting.Count), job);
            KeepInDay();
        }
    }

    /// <summary>Drops a waiting job. Anyone who awaits its end is told that it was stopped.</summary>
    public void Remove(int id)
    {
        lock (gate)
        {
            var job = TakeOut(id);
            KeepInDay();
            job.End(new RunEnded(RunOutcome.Stopped, "It was taken out of the queue."));
        }
    }

    /// <summary>
    /// Fills the queue with the jobs from before a restart. They are loaded in the background, and each that no longer
    /// loads is taken out with an alarm.
    /// </summary>
    public void Restore(List<Job> jobs)
    {
        lock (gate)
            waiting.AddRange(jobs);
        _ = OwnThread.Run(() => jobs.ForEach(job => TryLoad(job, out _)));
    }

    /// <summary>Loads a job that is about to start, if that is still to be done. Do not hold the lock.</summary>
    /// <exception cref="RequestRefusedException">It no longer loads, and has been taken out.</exception>
    public void RequireLoaded(Job job)
    {
        if (!TryLoad(job, out var problem))
            throw RequestRefusedException.Conflict(problem);
    }

    /// <summary>Takes a job out of the queue if it is there, and remembers it so that its outcome can be had.</summary>
    public void MarkStarted(Job job)
    {
        lock (gate)
        {
            if (waiting.Remove(job))
                KeepInDay();
            started.Enqueue(job);
            if (started.Count > MostRemembered)
                started.Dequeue();
        }
    }

    /// <summary>Finds a job that is waiting, running or lately over.</summary>
    /// <exception cref="RequestRefusedException">There is no such job, or it has been forgotten.</exception>
    public Job Find(int id)
    {
        lock (gate)
        {
            return waiting.Concat(started).FirstOrDefault(job => job.Id == id)
                ?? throw RequestRefusedException.NotFound($"There is no run {id} among the last {MostRemembered}.");
        }
    }

    private bool TryLoad(Job job, out string problem)
    {
        try
        {
            job.Load();
            problem = "";
            return true;
        }
        catch (Exception error)
        {
            var settings = string.Concat(job.Request.Settings.Select(setting => $" {setting.Key}={setting.Value}"));
            problem =
                $"{job.Request.Name}{settings} no longer loads, so it was taken out of the queue. {error.Message}";
            Drop(job, problem);
            return false;
        }
    }

    private void Drop(Job job, string problem)
    {
        lock (gate)
        {
            if (!waiting.Remove(job))
                return;
            KeepInDay();
            messages.RaiseAlarm(problem);
        }
        day.KeepFault(problem);
        job.End(new RunEnded(RunOutcome.Failed, problem));
    }

    private void KeepInDay()
    {
        var requests = waiting.Select(job => job.Request);
        day.KeepQueue([.. requests.Select(request => new QueuedRun(request.Name, request.Settings, request.Record))]);
    }

    private Job TakeOut(int id)
    {
        var job = waiting.Find(candidate => candidate.Id == id);
        if (job is null)
            throw RequestRefusedException.NotFound("That run is no longer in the queue.");

        waiting.Remove(job);
        return job;
    }
}
