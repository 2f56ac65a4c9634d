using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>The jobs that are waiting to run, and the last few that were started.</summary>
/// <param name="gate">The console's lock.</param>
internal sealed class RunQueue(Lock gate)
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
        }
    }

    /// <summary>Moves a waiting job to another place, counted from 0, or as near to that as there is.</summary>
    public void Move(int id, int place)
    {
        lock (gate)
        {
            var job = TakeOut(id);
            waiting.Insert(Math.Clamp(place, 0, waiting.Count), job);
        }
    }

    /// <summary>Drops a waiting job. Anyone who awaits its end is told that it was stopped.</summary>
    public void Remove(int id)
    {
        lock (gate)
        {
            var job = TakeOut(id);
            job.End(new RunEnded(RunOutcome.Stopped, "It was taken out of the queue."));
        }
    }

    /// <summary>Drops every waiting job, as the console closes.</summary>
    public void Clear()
    {
        lock (gate)
            waiting.Clear();
    }

    /// <summary>Takes a job out of the queue if it is there, and remembers it so that its outcome can be had.</summary>
    public void MarkStarted(Job job)
    {
        lock (gate)
        {
            waiting.Remove(job);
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

    private Job TakeOut(int id)
    {
        var job = waiting.Find(candidate => candidate.Id == id);
        if (job is null)
            throw RequestRefusedException.NotFound("That run is no longer in the queue.");

        waiting.Remove(job);
        return job;
    }
}
