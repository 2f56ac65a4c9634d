using Rig.Core.Files;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace Rig.Recordings.Log;

/// <summary>Writes records, and their readable lines, on a thread of its own, so that a stalled disk holds up nobody who logs.</summary>
internal sealed class LogWriter : IDisposable
{
    private readonly Queue<(byte[] Bytes, LogRecord Record)> waiting = new();
    private readonly FileStream log;
    private readonly Logger text;
    private readonly Thread thread;
    private IOException? failure;
    private long posted;
    private long written;
    private bool closed;

    public LogWriter(RecordingLayout files, RecordingMetadata about)
    {
        log = OutputFile.Create(files.Log);
        Handle = log.SafeFileHandle;
        text = new LoggerConfiguration().WriteTo.File(files.TextLog).CreateLogger();
        text.Information(
            "Rig {Version:l} runs {What:l} on {Rig:l} with seed {Seed}",
            about.SoftwareVersion,
            about.What,
            about.RigName,
            about.Seed
        );
        thread = new Thread(WriteUntilClosed) { Name = "log", IsBackground = true };
        thread.Start();
    }

    public Microsoft.Win32.SafeHandles.SafeFileHandle Handle { get; }

    /// <exception cref="IOException">An earlier record could not be written.</exception>
    public void Post(LogRecord record)
    {
        var bytes = LogFormat.Encode(record);
        lock (waiting)
        {
            ThrowIfFailed();
            if (closed)
                return;
            waiting.Enqueue((bytes, record));
            posted++;
            Monitor.PulseAll(waiting);
        }
    }

    /// <summary>Waits until the system has every record posted so far, or has taken none for as long as the patience lasts.</summary>
    public void AwaitWritten(TimeSpan patience)
    {
        lock (waiting)
        {
            for (var target = posted; written < target && failure is null && Monitor.Wait(waiting, patience); )
                continue;
            ThrowIfFailed();
        }
    }

    public void Dispose()
    {
        lock (waiting)
        {
            closed = true;
            Monitor.PulseAll(waiting);
        }
        thread.Join();
        using (text)
        using (log)
            log.Flush(flushToDisk: true);
        ThrowIfFailed();
    }

    private static LogEventLevel LevelOf(LogRecord record) =>
        record switch
        {
            Note { Kind: NoteKind.Alarm } or SampleGap or RunEnded { Outcome: RunOutcome.Failed } =>
                LogEventLevel.Error,
            Note { Kind: NoteKind.Warning } => LogEventLevel.Warning,
            _ => LogEventLevel.Information,
        };

    private void ThrowIfFailed()
    {
        if (failure is not null)
            throw new IOException(failure.Message, failure);
    }

    private void WriteUntilClosed()
    {
        while (Next() is var (bytes, record))
        {
            IOException? error = null;
            try
            {
                log.Write(bytes);
                log.Flush();
                if (LogText.Describe(record) is { } line)
                    text.Write(LevelOf(record), "[sample {Sample}] {Line:l}", record.Sample, line);
            }
            catch (IOException caught)
            {
                error = caught;
            }
            lock (waiting)
            {
                (written, failure) = (written + 1, error);
                Monitor.PulseAll(waiting);
            }
        }
    }

    private (byte[], LogRecord)? Next()
    {
        lock (waiting)
        {
            while (waiting.Count == 0 && !closed)
                Monitor.Wait(waiting);
            return failure is null && waiting.TryDequeue(out var next) ? next : null;
        }
    }
}
