using System.Diagnostics;
using Rig.Core.Devices;
using Rig.Core.Files;
using Rig.Recordings.Log;
using Rig.Recordings.Raw;
using Rig.Stimuli.Images;

namespace Rig.Recordings;

/// <summary>
/// Writes a recording. Everything is only ever appended and is forced to disk twice a second, so the folder is readable
/// at any moment. Samples and records may come from different threads.
/// </summary>
public sealed class RecordingWriter : IDisposable
{
    private const int FlushEveryMs = 500;
    private readonly Lock rawGate = new();
    private readonly SourceLayout layout;
    private readonly LogWriter log;
    private readonly RawWriter raw;
    private readonly HashSet<string> storedImages = [];
    private readonly ManualResetEventSlim closing = new();
    private readonly Thread flusher;
    private volatile IOException? rawFailure;
    private volatile bool nearlyFull;
    private long flushedAt = Stopwatch.GetTimestamp();
    private bool closed;

    /// <exception cref="Core.InputException">The folder has something in it, or cannot be made.</exception>
    public RecordingWriter(string folder, RecordingMetadata metadata)
    {
        (Files, layout) = (new RecordingLayout(folder), metadata.Acquisition);
        OutputFile.CreateFolder(folder);
        // Created first: of two processes that race for one folder, this lets only one through.
        log = new LogWriter(Files, metadata);
        JsonFile.Write(Files.Metadata, metadata);
        raw = new RawWriter(Files, layout);
        flusher = new Thread(FlushUntilClosed) { Name = "flush", IsBackground = true };
        flusher.Start();
    }

    public RecordingLayout Files { get; }

    /// <summary>Since the disk last confirmed that it had everything; 0 once writing has failed.</summary>
    public double UnflushedSeconds =>
        rawFailure is null ? Stopwatch.GetElapsedTime(Volatile.Read(ref flushedAt)).TotalSeconds : 0;

    /// <summary>What room is left is needed to end the recording properly.</summary>
    public bool IsDiskNearlyFull => nearlyFull;

    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public void Write(SampleBlock block)
    {
        long lost;
        lock (rawGate)
        {
            // After a failed write the file's end is unknown, and later samples would land in the wrong place.
            if (rawFailure is { } failure)
                throw new IOException(failure.Message, failure);
            try
            {
                lost = closed ? 0 : raw.Write(block);
            }
            catch (IOException error)
            {
                rawFailure = error;
                throw;
            }
        }
        if (lost > 0)
            Append(new SampleGap(block.FirstSample - lost, lost) { Sample = block.FirstSample });
    }

    /// <summary>Never waits for the disk.</summary>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public void Append(LogRecord record) => log.Post(record);

    /// <summary>Waits until the records appended so far would outlive this process.</summary>
    /// <param name="patience">How long it waits for a stalled disk; for ever if null.</param>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public void AwaitLog(TimeSpan? patience = null) => log.AwaitWritten(patience ?? Timeout.InfiniteTimeSpan);

    /// <summary>A way to read each channel of a stretch back from the disk; null unless all of it is there.</summary>
    public Func<int, short[]>? ReaderOf(long firstSample, int count)
    {
        if (raw.Readable is not var (first, end) || firstSample < first || firstSample + count > end)
            return null;
        return channel =>
            RawReader.Read(Files, layout.Channels.Count, channel, 1, firstSample - first, new short[count]);
    }

    public void Store(LinearImage image)
    {
        if (storedImages.Add(image.Hash))
            image.Save(Files.Image(image.Hash));
    }

    /// <summary>Keeps the text of a rig file, plan or script with the recording.</summary>
    public void StoreSource(string path, string content) =>
        OutputFile.WriteText(OutputFile.FirstFree(Path.Combine(Files.Sources, Path.GetFileName(path))), content);

    /// <exception cref="IOException">The recording could not be ended; the message says what to do.</exception>
    public void Dispose()
    {
        if (closing.IsSet)
            return;
        closing.Set();
        flusher.Join();
        try
        {
            lock (rawGate)
            {
                closed = true;
                using (log)
                    raw.Dispose();
            }
        }
        catch (IOException error)
        {
            throw new IOException(
                $"{Files.Folder}: the recording could not be ended ({error.Message}). Once the disk has room and works, run: rig recover \"{Files.Folder}\"",
                error
            );
        }
    }

    private void FlushUntilClosed()
    {
        var samplesHandle = raw.SampleFile.SafeFileHandle;
        try
        {
            // The time that a flush takes counts towards the wait for the next.
            for (
                var sinceBegun = Stopwatch.StartNew();
                !closing.Wait(Math.Max(0, FlushEveryMs - (int)sinceBegun.ElapsedMilliseconds));

            )
            {
                sinceBegun.Restart();
                lock (rawGate)
                    raw.Flush();
                // Outside the lock, so that writing goes on while the disk catches up.
                RandomAccess.FlushToDisk(samplesHandle);
                RandomAccess.FlushToDisk(log.Handle);
                Volatile.Write(ref flushedAt, Stopwatch.GetTimestamp());
                nearlyFull = DiskSpace.SecondsLeft(Files.Folder, layout) <= 0;
            }
        }
        catch (IOException error)
        {
            rawFailure = error;
        }
    }
}
