using Microsoft.Win32.SafeHandles;
using Rig.Core.Files;
using Serilog;
using Serilog.Core;

namespace Rig.Recordings.Log;

/// <summary>Appends records to <c>log.msgpack</c>, and their readable lines to <c>rig.log</c>.</summary>
/// <remarks>
/// <see cref="Post"/> only encodes a record and queues it. A thread of the writer's own takes records from the queue
/// and writes them, so a stalled disk does not hold up the threads that log. The first failed write ends that thread,
/// and every later call reports the failure. The queue is also the lock, which guards the counts, the failure and the
/// closed flag, and which is pulsed whenever one of them changes.
/// </remarks>
internal sealed class LogWriter : IDisposable
{
    private readonly Queue<PendingRecord> queue = new();
    private readonly FileStream logFile;
    private readonly Logger textLog;
    private readonly Thread writingThread;
    private IOException? failure;
    private long postedCount;
    private long writtenCount;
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

    /// <summary>Queues a record to be written. Once the writer is closed, records are dropped.</summary>
    /// <exception cref="IOException">An earlier record could not be written.</exception>
    public void Post(LogRecord record)
    {
        var bytes = LogFormat.Encode(record);
        lock (queue)
        {
            ThrowIfFailed();
            if (isClosed)
                return;

            queue.Enqueue(new PendingRecord(record, bytes));
            postedCount++;
            Monitor.PulseAll(queue);
        }
    }

    /// <summary>Waits until every record posted so far has been handed to the operating system.</summary>
    /// <param name="stallTimeout">The wait is given up if no record is written or posted for this long.</param>
    /// <exception cref="IOException">A record could not be written.</exception>
    public void AwaitWritten(TimeSpan stallTimeout)
    {
        lock (queue)
        {
            var targetCount = postedCount;
            while (writtenCount < targetCount && failure is null)
            {
                var wasPulsed = Monitor.Wait(queue, stallTimeout);
                if (!wasPulsed)
                    break;
            }
            ThrowIfFailed();
        }
    }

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

    private void WriteUntilClosed()
    {
        while (TakeNext() is { } pending)
        {
            IOException? writeFailure = null;
            try
            {
                Write(pending);
            }
            catch (IOException error)
            {
                writeFailure = error;
            }

            lock (queue)
            {
                writtenCount++;
                failure = writeFailure;
                Monitor.PulseAll(queue);
            }
        }
    }

    /// <summary>Waits for a record. Returns null after a failure, or once the queue is closed and empty.</summary>
    private PendingRecord? TakeNext()
    {
        lock (queue)
        {
            while (queue.Count == 0 && !isClosed)
                Monitor.Wait(queue);

            if (failure is not null || queue.Count == 0)
                return null;
            return queue.Dequeue();
        }
    }

    private void Write(PendingRecord pending)
    {
        logFile.Write(pending.Bytes);
        logFile.Flush();

        var record = pending.Record;
        var line = LogText.Describe(record);
        if (line is not null)
            textLog.Write(LogText.LevelOf(record), "[sample {Sample}] {Line:l}", record.Sample, line);
    }

    /// <summary>A record that waits to be written, with its encoded form.</summary>
    private readonly record struct PendingRecord(LogRecord Record, byte[] Bytes);
}
