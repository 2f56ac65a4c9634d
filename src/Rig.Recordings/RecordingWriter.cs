using System.Diagnostics;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;
using Rig.Recordings.Log;
using Rig.Recordings.Raw;
using Rig.Stimuli.Images;

namespace Rig.Recordings;

/// <summary>Writes a new recording: its metadata, raw samples, log, images and source files.</summary>
/// <remarks>
/// Samples and records are only ever appended, so the folder can be read at any moment and survives a crash. They may
/// come from different threads. Samples are written on the caller's thread, and records on the log's own. A further
/// thread forces both to disk twice a second, and checks how much room is left.
/// </remarks>
public sealed class RecordingWriter : IDisposable
{
    private const int FlushIntervalMs = 500;

    private readonly SourceLayout source;
    private readonly LogWriter log;
    private readonly HashSet<string> storedImageHashes = [];

    // The lock guards the raw writer and whether it is closed.
    private readonly Lock rawLock = new();
    private readonly RawWriter raw;
    private bool isRawClosed;

    private readonly Thread flushingThread;
    private readonly ManualResetEventSlim closing = new();
    private volatile IOException? diskFailure;
    private volatile bool isDiskNearlyFull;
    private long lastFlushTimestamp = Stopwatch.GetTimestamp();

    /// <summary>Starts a recording, and writes its metadata.</summary>
    /// <param name="folder">A folder that is empty or does not exist yet.</param>
    /// <param name="metadata">What goes into <c>recording.json</c>, including the channels and sample rate.</param>
    /// <exception cref="InputException">The folder has something in it, or cannot be made.</exception>
    public RecordingWriter(string folder, RecordingMetadata metadata)
    {
        Files = new RecordingLayout(folder);
        source = metadata.Acquisition;
        OutputFile.CreateFolder(folder);

        // The log comes first: if two processes race for one folder, only one of them can create it.
        log = new LogWriter(Files, metadata);
        JsonFile.Write(Files.Metadata, metadata);
        raw = new RawWriter(Files, source);

        flushingThread = new Thread(FlushUntilClosed) { Name = "flush", IsBackground = true };
        flushingThread.Start();
    }

    /// <summary>The paths of the recording's files.</summary>
    public RecordingLayout Files { get; }

    /// <summary>
    /// The seconds since the disk last confirmed that it had everything, which grow while the disk is stalled. It is 0
    /// once writing samples or flushing has failed.
    /// </summary>
    public double UnflushedSeconds
    {
        get
        {
            if (diskFailure is not null)
                return 0;
            return Stopwatch.GetElapsedTime(Volatile.Read(ref lastFlushTimestamp)).TotalSeconds;
        }
    }

    /// <summary>Whether the disk has only the room left that is needed to end the recording properly.</summary>
    public bool IsDiskNearlyFull => isDiskNearlyFull;

    /// <summary>
    /// Appends a block of samples. If samples were lost before it, their places are filled and a
    /// <see cref="SampleGap"/> is logged. The call blocks while the disk is stalled.
    /// </summary>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public void Write(SampleBlock block)
    {
        var lostSamples = WriteRaw(block);
        if (lostSamples > 0)
            Append(new SampleGap(block.FirstSample - lostSamples, lostSamples) { Sample = block.FirstSample });
    }

    /// <summary>Adds a record to the log, without waiting for the disk.</summary>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public void Append(LogRecord record) => log.Post(record);

    /// <summary>Waits until the records appended so far would survive a crash of this process.</summary>
    /// <param name="patience">How long to wait for a stalled disk, or null to wait for ever.</param>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public void AwaitLog(TimeSpan? patience = null) => log.AwaitWritten(patience ?? Timeout.InfiniteTimeSpan);

    /// <summary>Offers a way to read a stretch of samples back, so that they need not be kept in memory.</summary>
    /// <param name="firstSample">The device's index of the stretch's first sample.</param>
    /// <param name="count">The length of the stretch, in samples of each channel.</param>
    /// <returns>
    /// A function that takes a channel's index and reads that channel's samples, in steps of the converter. Null if
    /// the file does not hold the whole stretch.
    /// </returns>
    public Func<int, short[]>? ReaderOf(long firstSample, int count)
    {
        var readable = raw.Readable;
        if (readable is null || firstSample < readable.First || firstSample + count > readable.End)
            return null;

        var reader = new RawReader(Files, source.Channels.Count);
        var firstRow = firstSample - readable.First;
        return channel =>
        {
            var samples = new short[count];
            reader.ReadChannel(channel, firstRow, samples);
            return samples;
        };
    }

    /// <summary>Keeps a copy of an image or movie with the recording, unless it already has one.</summary>
    public void Store(LinearImage image)
    {
        var isNew = storedImageHashes.Add(image.Hash);
        if (isNew)
            image.Save(Files.Image(image.Hash));
    }

    /// <summary>Keeps the text of a rig file, plan or script with the recording.</summary>
    /// <param name="path">The original file. The copy takes its name, or a free one like it if that is taken.</param>
    /// <param name="content">The text to keep.</param>
    public void StoreSource(string path, string content)
    {
        var preferredPath = Path.Combine(Files.Sources, Path.GetFileName(path));
        OutputFile.WriteText(OutputFile.FirstFree(preferredPath), content);
    }

    /// <summary>Forces everything to disk and closes the files. Later samples and records are dropped.</summary>
    /// <exception cref="IOException">The recording could not be ended; the message says what to do.</exception>
    public void Dispose()
    {
        if (closing.IsSet)
            return;
        closing.Set();
        flushingThread.Join();

        try
        {
            CloseFiles();
        }
        catch (IOException error)
        {
            throw new IOException(
                $"{Files.Folder}: the recording could not be ended ({error.Message}). "
                    + $"Once the disk has room and works, run: rig recover \"{Files.Folder}\"",
                error
            );
        }
    }

    /// <summary>Appends a block to the raw file, and returns how many samples were missing before it.</summary>
    private long WriteRaw(SampleBlock block)
    {
        lock (rawLock)
        {
            // After a failed write the file's end is unknown, and later samples would land in the wrong place.
            if (diskFailure is { } failure)
                throw new IOException(failure.Message, failure);
            if (isRawClosed)
                return 0;

            try
            {
                return raw.Write(block);
            }
            catch (IOException error)
            {
                diskFailure = error;
                throw;
            }
        }
    }

    private void CloseFiles()
    {
        lock (rawLock)
        {
            isRawClosed = true;
            try
            {
                raw.Dispose();
            }
            finally
            {
                log.Dispose();
            }
        }
    }

    private void FlushUntilClosed()
    {
        var samplesHandle = raw.FileHandle;
        var sinceFlushBegan = Stopwatch.StartNew();
        try
        {
            while (true)
            {
                // The time that one flush takes counts towards the wait for the next.
                var waitMs = Math.Max(0, FlushIntervalMs - (int)sinceFlushBegan.ElapsedMilliseconds);
                var isClosing = closing.Wait(waitMs);
                if (isClosing)
                    return;

                sinceFlushBegan.Restart();
                lock (rawLock)
                    raw.Flush();

                // These are outside the lock, so that writing goes on while the disk catches up.
                RandomAccess.FlushToDisk(samplesHandle);
                RandomAccess.FlushToDisk(log.FileHandle);

                Volatile.Write(ref lastFlushTimestamp, Stopwatch.GetTimestamp());
                isDiskNearlyFull = DiskSpace.SecondsLeft(Files.Folder, source) <= 0;
            }
        }
        catch (IOException error)
        {
            diskFailure = error;
        }
    }
}
