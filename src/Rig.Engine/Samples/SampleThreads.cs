using Rig.Core.Devices;

namespace Rig.Experiments.Live;

/// <summary>The threads of a rig that runs on the wall clock, and the two rings between them.</summary>
/// <remarks>
/// One thread does nothing but read the source and copy each block into both rings. A second empties one ring to the
/// disk, and a third analyses the other. Neither of those can hold up the first: if a ring is full, its reader loses
/// that block and the other one does not. A fourth thread watches the first, and ends the reading if the source falls
/// silent. A fifth saves the stage's reports, which must wait for neither the analysis nor the disk.
/// </remarks>
internal sealed class SampleThreads : IDisposable
{
    private const double RingSeconds = 20;
    private const long MostRingBytes = 384L * 1024 * 1024;

    /// <summary>How often an idle reader looks whether the rig is closing.</summary>
    private static readonly TimeSpan PollEvery = TimeSpan.FromMilliseconds(20);

    private static readonly TimeSpan SaveFramesEvery = TimeSpan.FromMilliseconds(100);

    /// <summary>
    /// A thread that is stuck in a driver or on a dead disk must not keep the outputs from being made safe.
    /// </summary>
    private static readonly TimeSpan LongestJoin = TimeSpan.FromSeconds(3);

    private readonly Func<SampleBlock> newBlock;
    private readonly Action<Exception> fail;
    private readonly SilenceWatch silence;
    private readonly SampleRing toDisk;
    private readonly SampleRing toAnalysis;
    private readonly List<Thread> threads = [];
    private Thread? recorder;
    private volatile bool isClosing;
    private volatile bool hasSourceFailed;
    private long analysisOverruns;

    /// <summary>Makes the rings. No thread runs until <see cref="Start"/>.</summary>
    /// <param name="source">The source, which is only asked about itself here.</param>
    /// <param name="newBlock">Makes a block for a thread to use over and over.</param>
    /// <param name="fail">Takes whatever ends one of the threads.</param>
    public SampleThreads(ISampleSource source, Func<SampleBlock> newBlock, Action<Exception> fail)
    {
        this.newBlock = newBlock;
        this.fail = fail;
        silence = new SilenceWatch(source);

        var layout = source.Layout;
        var channels = layout.Channels.Count;
        var rowsThatFit = MostRingBytes / ((double)sizeof(short) * channels);
        var rows = (int)Math.Min(RingSeconds * layout.SampleRateHz, rowsThatFit);
        toDisk = new SampleRing(channels, rows);
        toAnalysis = new SampleRing(channels, rows / 2);
    }

    /// <summary>How full the ring before the disk is, from 0 to 1.</summary>
    public double DiskBacklog => toDisk.Fill;

    /// <summary>There are samples on their way to the disk, and the thread that writes them is alive.</summary>
    public bool IsWriting => DiskBacklog > 0 && recorder is { IsAlive: true };

    /// <summary>No thread is left, so nothing else uses what they used.</summary>
    public bool HaveEnded => threads.TrueForAll(thread => !thread.IsAlive);

    /// <summary>Starts the threads.</summary>
    /// <param name="acquire">Fills a block from the source, and says whether it has any samples.</param>
    /// <param name="record">Writes a block.</param>
    /// <param name="analyse">Analyses a block.</param>
    /// <param name="saveFrames">Is called ten times a second.</param>
    /// <param name="afterAcquiring">The last thing that the acquisition thread does, however it ends.</param>
    /// <param name="afterSourceFailed">Is called once the source has thrown or fallen silent.</param>
    public void Start(
        Func<SampleBlock, bool> acquire,
        Action<SampleBlock> record,
        Action<SampleBlock> analyse,
        Action saveFrames,
        Action afterAcquiring,
        Action afterSourceFailed
    )
    {
        var acquired = newBlock();
        recorder = StartThread("record", ThreadPriority.AboveNormal, () => Drain(toDisk, record));
        StartThread("analyse", ThreadPriority.Normal, () => Drain(toAnalysis, analyse));
        StartThread("acquire", ThreadPriority.Highest, () =>
        {
            AttendSource(() => Acquire(acquired, acquire), afterSourceFailed);
            afterAcquiring();
        });
        StartThread("watch", ThreadPriority.AboveNormal, () => AttendSource(WatchForSilence, afterSourceFailed));
        StartThread("frames", ThreadPriority.AboveNormal, () => Repeat(saveFrames, SaveFramesEvery));
    }

    /// <summary>Whether the analysis has lost a block to a full ring since this was last asked.</summary>
    public bool TakeAnalysisOverrun() => Interlocked.Exchange(ref analysisOverruns, 0) > 0;

    /// <summary>Ends the threads, and waits a few seconds for each.</summary>
    public void Dispose()
    {
        isClosing = true;
        foreach (var thread in threads)
            thread.Join(LongestJoin);
        if (!HaveEnded)
            return;
        toDisk.Dispose();
        toAnalysis.Dispose();
    }

    /// <summary>Does work that fails if the source does. Its failure also ends the other such work.</summary>
    private void AttendSource(Action work, Action afterSourceFailed)
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            hasSourceFailed = true;
            fail(error);
            afterSourceFailed();
        }
    }

    private void WatchForSilence()
    {
        while (!isClosing && !hasSourceFailed)
        {
            silence.Look();
            Thread.Sleep(SilenceWatch.LookEvery);
        }
    }

    private void Repeat(Action work, TimeSpan every)
    {
        while (!isClosing)
        {
            work();
            Thread.Sleep(every);
        }
    }

    private void Acquire(SampleBlock block, Func<SampleBlock, bool> acquire)
    {
        while (!isClosing && !hasSourceFailed)
        {
            var hasSamples = acquire(block);
            silence.CountRead(hasSamples);
            if (!hasSamples)
                continue;

            // Reading goes on even if a ring is full, since that keeps the outputs served. The recording marks any gap.
            _ = toDisk.TryWrite(block);
            var willBeAnalysed = toAnalysis.TryWrite(block);
            if (!willBeAnalysed)
                Interlocked.Increment(ref analysisOverruns);
        }
    }

    private void Drain(SampleRing ring, Action<SampleBlock> use)
    {
        var block = newBlock();
        while (!isClosing)
        {
            var hasSamples = ring.Read(block, PollEvery);
            if (hasSamples)
                use(block);
        }
    }

    private Thread StartThread(string name, ThreadPriority priority, Action work)
    {
        var thread = new Thread(() => RunReportingFailure(work))
        {
            Name = name,
            Priority = priority,
            IsBackground = true,
        };
        threads.Add(thread);
        thread.Start();
        return thread;
    }

    private void RunReportingFailure(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            fail(error);
        }
    }
}
