using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Experiments.Live;

/// <summary>Ends a finder's learning on a thread of its own, and keeps the samples that arrive meanwhile.</summary>
/// <remarks>
/// Labelling the whole learning time of a large array takes seconds, which is longer than the ring before the analysis
/// lasts. So the analysis thread hands the finder over and goes on timing frames. It adds a copy of each block to a
/// queue, which the worker empties through the finder. When the queue runs dry the worker ends, and the analysis thread
/// has the finder back. The queue is also the lock. Nobody else may use the finder until <see cref="Finish"/>.
/// </remarks>
internal sealed class BackgroundLabelling
{
    /// <summary>Seven seconds of the largest array. A finder that is further behind is too slow to catch up.</summary>
    private const long MostWaitingBytes = 1L << 30;

    private readonly Queue<SampleBlock> waiting = new();
    private readonly Stack<SampleBlock> spare = new();
    private readonly List<Spike> spikes = [];
    private readonly Task worker;
    private bool hasCaughtUp;

    /// <summary>Starts the work.</summary>
    /// <param name="finder">A finder that is learning.</param>
    /// <param name="first">Its next block, which is copied.</param>
    public BackgroundLabelling(ISpikeFinder finder, SampleBlock first)
    {
        var copy = CopyOf(first);
        worker = Task.Factory.StartNew(
            () => Work(finder, copy),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
    }

    /// <summary>Queues a copy of the next block. If it returns false, call <see cref="Finish"/> instead.</summary>
    public bool TryAdd(SampleBlock block)
    {
        lock (waiting)
        {
            var waitingBytes = (long)waiting.Count * block.Buffer.Length * sizeof(short);
            if (hasCaughtUp || worker.IsCompleted || waitingBytes > MostWaitingBytes)
                return false;
            waiting.Enqueue(CopyOf(block));
            return true;
        }
    }

    /// <summary>Waits for the worker, and gives all the spikes that it found, or throws what it threw.</summary>
    public List<Spike> Finish()
    {
        worker.GetAwaiter().GetResult();
        return spikes;
    }

    private void Work(ISpikeFinder finder, SampleBlock first)
    {
        spikes.AddRange(finder.ProcessAndEndLearning(first));
        for (var block = Exchange(first); block is not null; block = Exchange(block))
            spikes.AddRange(finder.Process(block));
    }

    /// <summary>Gives back a block that has been used, and takes the next; null if there is none.</summary>
    private SampleBlock? Exchange(SampleBlock used)
    {
        lock (waiting)
        {
            spare.Push(used);
            hasCaughtUp = !waiting.TryDequeue(out var next);
            return next;
        }
    }

    private SampleBlock CopyOf(SampleBlock block)
    {
        if (!spare.TryPop(out var copy) || copy.Capacity < block.Count)
            copy = new SampleBlock(block.Channels, block.Capacity);
        copy.FirstSample = block.FirstSample;
        copy.Count = block.Count;
        block.Samples.CopyTo(copy.Buffer);
        return copy;
    }
}
