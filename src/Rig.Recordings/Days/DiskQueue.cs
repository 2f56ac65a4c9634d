namespace Rig.Recordings.Days;

/// <summary>Does a day's writing in order on a thread of its own, so that nothing else waits for the disk.</summary>
/// <remarks>
/// A write that fails stays at the head of the queue, and is tried again every second. So a day that loses its disk
/// for a while loses nothing, as long as the program goes on. The queue is also the lock, which is pulsed whenever it
/// changes, and which is never held during a write.
/// </remarks>
internal sealed class DiskQueue : IDisposable
{
    private static readonly TimeSpan RetryEvery = TimeSpan.FromSeconds(1);

    private readonly Queue<Action> writes = new();
    private readonly Action<string> alarm;
    private readonly ManualResetEventSlim closed = new();
    private long addedCount;
    private long doneCount;

    /// <summary>Starts the thread.</summary>
    /// <param name="alarm">Is told, on that thread, when writing starts to fail.</param>
    public DiskQueue(Action<string> alarm)
    {
        this.alarm = alarm;
        new Thread(WriteUntilClosed) { Name = "day", IsBackground = true }.Start();
    }

    /// <summary>Queues a write, which must do no harm if it is repeated after it has failed.</summary>
    public void Add(Action write)
    {
        lock (writes)
        {
            writes.Enqueue(write);
            addedCount++;
            Monitor.PulseAll(writes);
        }
    }

    /// <summary>Waits for every write that has been queued so far, and says whether they were done in time.</summary>
    public bool Await(TimeSpan patience)
    {
        var deadlineMs = Environment.TickCount64 + (long)patience.TotalMilliseconds;
        lock (writes)
        {
            var targetCount = addedCount;
            while (doneCount < targetCount)
            {
                var leftMs = deadlineMs - Environment.TickCount64;
                if (leftMs <= 0)
                    return false;
                Monitor.Wait(writes, (int)leftMs);
            }
            return true;
        }
    }

    /// <summary>Ends the thread. Writes that have not begun are dropped.</summary>
    public void Dispose()
    {
        closed.Set();
        lock (writes)
            Monitor.PulseAll(writes);
    }

    private void WriteUntilClosed()
    {
        var wasFailing = false;
        while (PeekNext() is { } write)
        {
            var failure = Try(write);
            if (failure is not null && !wasFailing)
                alarm($"The day's journal cannot be written: {failure.TrimEnd('.')}. Rig holds it and tries again.");
            wasFailing = failure is not null;

            if (wasFailing)
                closed.Wait(RetryEvery);
            else
                MarkDone();
        }
    }

    /// <summary>Gives the reason if the write should be tried again.</summary>
    private string? Try(Action write)
    {
        try
        {
            write();
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error.Message;
        }
        catch (Exception error)
        {
            // The disk is not the cause, so another try would end the same way, and hold up all that follows.
            alarm($"Something could not be added to the day: {error.Message}");
            return null;
        }
    }

    private Action? PeekNext()
    {
        lock (writes)
        {
            while (writes.Count == 0 && !closed.IsSet)
                Monitor.Wait(writes);
            return closed.IsSet ? null : writes.Peek();
        }
    }

    private void MarkDone()
    {
        lock (writes)
        {
            writes.Dequeue();
            doneCount++;
            Monitor.PulseAll(writes);
        }
    }
}
