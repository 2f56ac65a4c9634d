using System.Collections.Concurrent;
using System.Diagnostics;

namespace Rig.Experiments.Running;

/// <summary>
/// Runs a protocol's async code on one thread, and lets the rig's time pass only while the protocol waits for the rig.
/// That is what makes a simulated run depend on its seed alone.
/// </summary>
/// <param name="passTime">Blocks, and lets time pass until the condition that it is given holds.</param>
internal sealed class ProtocolLoop(Action<Func<bool>> passTime) : SynchronizationContext, IDisposable
{
    private readonly BlockingCollection<(SendOrPostCallback Callback, object? State)> posted = [];
    private readonly List<Func<bool>> waiters = [];
    private long lastHeard = Stopwatch.GetTimestamp();
    private int computing;

    /// <summary>How long the protocol has gone without using the rig.</summary>
    public TimeSpan Silence =>
        Volatile.Read(ref computing) > 0 ? TimeSpan.Zero : Stopwatch.GetElapsedTime(Volatile.Read(ref lastHeard));

    /// <summary>How many things the protocol has started that have yet to finish.</summary>
    public int Unfinished => waiters.Count + posted.Count + Volatile.Read(ref computing);

    public override void Post(SendOrPostCallback d, object? state) => posted.Add((d, state));

    public void Run(Func<Task> protocol)
    {
        SetSynchronizationContext(this);
        try
        {
            var task = protocol();
            while (!task.IsCompleted)
            {
                if (posted.TryTake(out var work, waiters.Count > 0 ? 0 : 20))
                    work.Callback(work.State);
                else if (waiters.RemoveAll(done => done()) == 0 && waiters.Count > 0)
                    passTime(IsProtocolsTurn);
            }
            task.GetAwaiter().GetResult();
        }
        finally
        {
            SetSynchronizationContext(null);
        }
    }

    /// <summary>Completes when <paramref name="poll"/> gives something, or fails with what it throws.</summary>
    public Task<T> Until<T>(Func<T?> poll)
        where T : class
    {
        if (Current != this)
            throw new InvalidOperationException(
                "The rig can be used only from the script itself, not from inside Task.Run or a thread."
            );
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        waiters.Add(() =>
        {
            try
            {
                return poll() is { } value && result.TrySetResult(value);
            }
            catch (Exception error)
            {
                return result.TrySetException(error);
            }
        });
        return result.Task;
    }

    public async Task<T> Compute<T>(Func<T> work)
    {
        Interlocked.Increment(ref computing);
        try
        {
            return await Task.Run(work);
        }
        finally
        {
            Heard();
            Interlocked.Decrement(ref computing);
        }
    }

    public void Heard() => Volatile.Write(ref lastHeard, Stopwatch.GetTimestamp());

    public void Dispose() => posted.Dispose();

    private bool IsProtocolsTurn()
    {
        Heard();
        return posted.Count > 0 || waiters.RemoveAll(done => done()) > 0;
    }
}
