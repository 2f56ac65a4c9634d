using System.Collections.Concurrent;
using System.Diagnostics;

namespace Rig.Experiments.Running;

/// <summary>Runs a protocol's async code on one thread, and lets the rig's time pass only while it waits.</summary>
/// <remarks>
/// Whatever follows an <c>await</c> in the protocol is posted to this loop. The loop runs all posted code first. When
/// there is none it polls the things that the protocol is waiting for, and only if none of them has happened does it
/// let time pass. A simulated rig therefore stands still while the protocol thinks, which makes a run depend on its
/// seed alone and not on the speed of the computer.
/// </remarks>
/// <param name="passTime">Blocks, and lets time pass until the condition that it is given holds.</param>
internal sealed class ProtocolLoop(Action<Func<bool>> passTime) : SynchronizationContext, IDisposable
{
    /// <summary>How long to block for posted code when the protocol is not waiting for the rig.</summary>
    private const int IdleWaitMs = 20;

    private readonly BlockingCollection<(SendOrPostCallback Callback, object? State)> posted = [];

    /// <summary>Each returns true once it has completed its task.</summary>
    private readonly List<Func<bool>> waiters = [];
    private long lastActivity = Stopwatch.GetTimestamp();
    private int computations;

    /// <summary>How long the protocol has gone without using the rig. Time in a computation does not count.</summary>
    public TimeSpan IdleTime
    {
        get
        {
            var isComputing = Volatile.Read(ref computations) > 0;
            return isComputing ? TimeSpan.Zero : Stopwatch.GetElapsedTime(Volatile.Read(ref lastActivity));
        }
    }

    /// <summary>How many things the protocol has started that have yet to finish.</summary>
    public int Unfinished => waiters.Count + posted.Count + Volatile.Read(ref computations);

    /// <inheritdoc/>
    public override void Post(SendOrPostCallback d, object? state) => posted.Add((d, state));

    /// <summary>Runs the protocol to its end on the calling thread, and throws whatever it throws.</summary>
    public void Run(Func<Task> protocol)
    {
        SetSynchronizationContext(this);
        try
        {
            Block(protocol());
        }
        finally
        {
            SetSynchronizationContext(null);
        }
    }

    /// <summary>
    /// Runs the loop until a task is complete, and throws whatever that throws. The protocol's own code may call it, to
    /// wait where it cannot await.
    /// </summary>
    public void Block(Task task)
    {
        while (!task.IsCompleted)
            DoNextThing();
        task.GetAwaiter().GetResult();
    }

    /// <summary>Completes when <paramref name="poll"/> gives something, or fails with what it throws.</summary>
    public Task<T> Until<T>(Func<T?> poll)
        where T : class
    {
        if (Current != this)
        {
            throw new InvalidOperationException(
                "The rig can be used only from the script itself, not from inside Task.Run or a thread."
            );
        }

        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        waiters.Add(() => TryComplete(result, poll));
        return result.Task;
    }

    /// <summary>Does work on another thread, without the protocol counting as idle meanwhile.</summary>
    public async Task<T> Compute<T>(Func<T> work)
    {
        Interlocked.Increment(ref computations);
        try
        {
            return await Task.Run(work);
        }
        finally
        {
            NoteActivity();
            Interlocked.Decrement(ref computations);
        }
    }

    /// <summary>Starts <see cref="IdleTime"/> again from zero.</summary>
    public void NoteActivity() => Volatile.Write(ref lastActivity, Stopwatch.GetTimestamp());

    /// <inheritdoc/>
    public void Dispose() => posted.Dispose();

    private static bool TryComplete<T>(TaskCompletionSource<T> result, Func<T?> poll)
        where T : class
    {
        try
        {
            if (poll() is not { } value)
                return false;
            result.SetResult(value);
        }
        catch (Exception error)
        {
            result.TrySetException(error);
        }
        return true;
    }

    private void DoNextThing()
    {
        var waitMs = waiters.Count > 0 ? 0 : IdleWaitMs;
        if (posted.TryTake(out var work, waitMs))
        {
            work.Callback(work.State);
            return;
        }

        var anyCompleted = PollWaiters();
        if (!anyCompleted && waiters.Count > 0)
            passTime(IsProtocolsTurn);
    }

    private bool PollWaiters() => waiters.RemoveAll(tryComplete => tryComplete()) > 0;

    private bool IsProtocolsTurn()
    {
        NoteActivity();
        return posted.Count > 0 || PollWaiters();
    }
}
