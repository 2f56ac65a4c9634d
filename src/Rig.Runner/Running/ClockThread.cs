using System.Collections.Concurrent;

namespace Rig.Experiments.Running;

/// <summary>The one thread on which a run's time passes.</summary>
/// <remarks>
/// A virtual rig draws its frames as time passes, and OpenGL stays with the thread that first used it. If that were the
/// protocol's thread, the background could not be drawn after a script had hung. So the protocol hands that work to
/// this thread, which does one piece at a time, in order.
/// </remarks>
internal sealed class ClockThread : IDisposable
{
    private readonly BlockingCollection<Task> queue = [];
    private readonly Thread thread;

    /// <summary>Starts the thread.</summary>
    public ClockThread()
    {
        thread = new Thread(RunQueue) { Name = "clock", IsBackground = true };
        thread.Start();
    }

    /// <summary>Queues a piece of work. The task completes when it is done.</summary>
    public Task Do(Action work)
    {
        var task = new Task(work);
        queue.Add(task);
        return task;
    }

    /// <summary>Does a last piece of work and waits for it, though not for ever, since a device may be stuck.</summary>
    public void Finish(Action lastWork, TimeSpan longestWait)
    {
        var task = Do(lastWork);
        Dispose();
        var hasEnded = thread.Join(longestWait);
        if (hasEnded)
            task.GetAwaiter().GetResult();
    }

    /// <summary>Lets the thread end once the queue is empty.</summary>
    public void Dispose() => queue.CompleteAdding();

    private void RunQueue()
    {
        foreach (var task in queue.GetConsumingEnumerable())
            task.RunSynchronously(TaskScheduler.Default);
    }
}
