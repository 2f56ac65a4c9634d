using System.Diagnostics;
using Microsoft.Win32.SafeHandles;
using Rig.Core.Files;
using Serilog;
using Serilog.Core;

namespace Rig.Recordings.Log;

/// <summary>Appends records to <c>log.msgpack</c>, and their readable lines to <c>rig.log</c>.</summary>
/// <remarks>
/// <see cref="Post"/> only encodes a record and queues it. A thread of the writer's own takes entries from the queue
/// and writes them, so a stalled disk does not hold up the threads that log. Images go through the same queue, and so
/// are on disk before the scenes that name them. The first failed write ends that thread, and every later call reports
/// the failure. The queue is also the lock, which guards the counts, the failure and the closed flag, and which is
/// pulsed whenever one of them changes.
/// </remarks>
internal sealed class LogWriter : IDisposable
{
    private readonly Queue<Entry> queue = new();
    private readonly FileStream logFile;
    private readonly Logger textLog;
    private readonly Thread writingThread;
    private volatile IOException? failure;
    private long postedCount;
    private long writtenCount;
    private long postedCountAtLastScene;
    private long waitingBytes;
    private long oldestPostedTimestamp;
    private bool isClosed;

    /// <summary>Creates both files, and starts the thread that writes to them.</summary>
    public LogWriter(RecordingLayout files, RecordingMetadata metadata)
    {
        logFile = OutputFile.Create(files.Log);
        FileHandle = logFile.SafeFileHandle;

        textLog = new LoggerConfiguration().WriteTo.File(files.TextLog).CreateLogger();
        textLog.Information(
            "Rig {Version:l} runs {What:l} on {Rig:l} with seed {Seed}",
            metadata.SoftwareVersion,
            metadata.What,
            metadata.RigName,
            metadata.Seed
        );

        writingThread = new Thread(WriteUntilClosed) { Name = "log", IsBackground = true };
        writingThread.Start();
    }

    /// <summary>The handle of <c>log.msgpack</c>, with which another thread can force the file to disk.</summary>
    public SafeFileHandle FileHandle { get; }

    /// <summary>The first write that failed; null while all is well.</summary>
    public IOException? Failure => failure;

    /// <summary>The size of the records and images that have yet to be written. It is 0 after a failure.</summary>
    public long WaitingBytes => Volatile.Read(ref waitingBytes);

    /// <summary>How long the oldest of them has waited; 0 if there are none.</summary>
    public double WaitedSeconds =>
        WaitingBytes == 0 ? 0 : Stopwatch.GetElapsedTime(Volatile.Read(ref oldestPostedTimestamp)).TotalSeconds;

    /// <summary>Queues a record to be written. Once the writer is closed, records are dropped.</summary>
    /// <exception cref="IOException">An earlier record could not be written.</exception>
    public void Post(LogRecord record)
    {
        var bytes = LogFormat.Encode(record);
        Enqueue(() => Write(record, bytes), bytes.Length, isScene: record is EpochQueued);
    }

    /// <summary>Queues the writing of another file, to be done before any later record is written.</summary>
    /// <param name="write">Writes the file.</param>
    /// <param name="bytes">How much memory is held until then.</param>
    /// <exception cref="IOException">An earlier record could not be written.</exception>
    public void PostFile(Action write, long bytes) => Enqueue(write, bytes, isScene: false);

    /// <summary>Waits until every record posted so far has been handed to the operating system.</summary>
    /// <param name="patience">The longest wait.</param>
    /// <exception cref="IOException">A record could not be written.</exception>
    public void AwaitWritten(TimeSpan patience) => AwaitCount(Volatile.Read(ref postedCount), patience);

    /// <summary>Waits until every scene posted so far has been written. If they have been, it takes no lock.</summary>
    /// <exception cref="IOException">A record could not be written.</exception>
    public void AwaitScenes() => AwaitCount(Volatile.Read(ref postedCountAtLastScene), Timeout.InfiniteTimeSpan);

    /// <summary>Writes the records still in the queue, forces the log to disk and closes both files.</summary>
    /// <exception cref="IOException">A record could not be written.</exception>
    public void Dispose()
    {
        lock (queue)
        {
            isClosed = true;
            Monitor.PulseAll(queue);
        }
        writingThread.Join();

        using (textLog)
        using (logFile)
        {
            logFile.Flush(flushToDisk: true);
        }
        ThrowIfFailed();
    }

    private void ThrowIfFailed()
    {
        if (failure is not null)
            throw new IOException(failure.Message, failure);
    }

    private void Enqueue(Action write, long bytes, bool isScene)
    {
        var entry = new Entry(write, bytes, Stopwatch.GetTimestamp());
        lock (queue)
        {
            ThrowIfFailed();
            if (isClosed)
                return;

            if (waitingBytes == 0)
                Volatile.Write(ref oldestPostedTimestamp, entry.PostedTimestamp);
            queue.Enqueue(entry);
            Interlocked.Add(ref waitingBytes, bytes);
            Interlocked.Increment(ref postedCount);
            if (isScene)
                Volatile.Write(ref postedCountAtLastScene, postedCount);
            Monitor.PulseAll(queue);
        }
    }

    private void AwaitCount(long targetCount, TimeSpan patience)
    {
        var isPatient = patience == Timeout.InfiniteTimeSpan;
        var startTimestamp = Stopwatch.GetTimestamp();
        while (Volatile.Read(ref writtenCount) < targetCount && failure is null)
        {
            var timeLeft = isPatient ? patience : patience - Stopwatch.GetElapsedTime(startTimestamp);
            if (!isPatient && timeLeft <= TimeSpan.Zero)
                break;
            lock (queue)
            {
                if (writtenCount < targetCount && failure is null)
                    Monitor.Wait(queue, timeLeft);
            }
        }
        ThrowIfFailed();
    }

    private void WriteUntilClosed()
    {
        try
        {
            while (TakeNext() is { } entry)
            {
                Volatile.Write(ref oldestPostedTimestamp, entry.PostedTimestamp);
                entry.Write();
                lock (queue)
                {
                    Interlocked.Add(ref waitingBytes, -entry.Bytes);
                    Interlocked.Increment(ref writtenCount);
                    Monitor.PulseAll(queue);
                }
            }
        }
        catch (Exception error)
        {
            // A disk that fails can also show as a folder that has gone, or as access that is denied.
            lock (queue)
            {
                failure = error as IOException ?? new IOException(error.Message, error);
                queue.Clear();
                Volatile.Write(ref waitingBytes, 0);
                Monitor.PulseAll(queue);
            }
        }
    }

    /// <summary>Waits for an entry. Returns null once the queue is closed and empty.</summary>
    private Entry? TakeNext()
    {
        lock (queue)
        {
            while (queue.Count == 0 && !isClosed)
                Monitor.Wait(queue);
            return queue.Count == 0 ? null : queue.Dequeue();
        }
    }

    private void Write(LogRecord record, byte[] bytes)
    {
        logFile.Write(bytes);
        logFile.Flush();

        var line = LogText.Describe(record);
        if (line is not null)
            textLog.Write(LogText.LevelOf(record), "[sample {Sample}] {Line:l}", record.Sample, line);
    }

    /// <summary>A record or a file that waits to be written.</summary>
    private readonly record struct Entry(Action Write, long Bytes, long PostedTimestamp);
}
