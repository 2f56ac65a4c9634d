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
/// come from different threads. Samples are written on the caller's thread, and records and images on the log's own, so
/// that whoever shows a stimulus never waits for the disk. It is the samples that wait: none is written until the
/// scenes appended before it are, so whatever a crash leaves has its stimulus. A further thread forces both to disk
/// twice a second, and checks how much room is left.
/// </remarks>
public sealed class RecordingWriter : IDisposable
{
    private const int FlushIntervalMs = 500;

    /// <summary>The records and images that may wait for the disk, which is some forty large photographs.</summary>
    private const double MostWaitingBytes = 256e6;

    private readonly SourceLayout source;
    private readonly LogWriter log;
    private readonly ImageStore images;

    // The lock guards the raw writer and whether it is closed.
    private readonly Lock rawLock = new();
    private readonly RawWriter raw;
    private bool isRawClosed;

    private readonly Thread flushingThread;
    private readonly ManualResetEventSlim closing = new();
    private volatile IOException? diskFailure;
    private volatile bool hasReportedFailure;
    private volatile bool isDiskNearlyFull;
    private long lastFlushTimestamp;

    /// <summary>Starts a recording, and writes its metadata.</summary>
    /// <param name="folder">A folder that is empty or does not exist yet.</param>
    /// <param name="metadata">What goes into <c>recording.json</c>, including the channels and sample rate.</param>
    /// <exception cref="InputException">The folder has something in it, or its path is wrong.</exception>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public RecordingWriter(string folder, RecordingMetadata metadata)
    {
        Files = new RecordingLayout(folder);
        source = metadata.Acquisition;
        OutputFile.CreateFolder(folder);

        // The log comes first: if two processes race for one folder, only one of them can create it.
        log = new LogWriter(Files, metadata);
        images = new ImageStore(Files, log);
        try
        {
            JsonFile.Write(Files.Metadata, metadata);
            raw = new RawWriter(Files, source);
        }
        catch
        {
            log.Dispose();
            throw;
        }

        lastFlushTimestamp = Stopwatch.GetTimestamp();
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
            var sinceFlush = Stopwatch.GetElapsedTime(Volatile.Read(ref lastFlushTimestamp));
            return Math.Max(sinceFlush.TotalSeconds, log.WaitedSeconds);
        }
    }

    /// <summary>
    /// The records and images that have yet to be written, as a share of the 256 MB that may wait. Whoever appends
    /// them must stop before it reaches 1.
    /// </summary>
    public double LogBacklog => log.WaitingBytes / MostWaitingBytes;

    /// <summary>Whether the disk has only the room left that is needed to end the recording properly.</summary>
    public bool IsDiskNearlyFull => isDiskNearlyFull;

    /// <summary>The first write that failed, after which some of the recording is missing; null if none has.</summary>
    public IOException? Failure => diskFailure ?? log.Failure;

    /// <summary>
    /// Appends a block of samples. If samples were lost before it, their places are filled and a
    /// <see cref="SampleGap"/> is logged. The call blocks while the disk is stalled.
    /// </summary>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public void Write(SampleBlock block)
    {
        log.AwaitScenes();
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

    /// <summary>Reports an error that any of the writer's threads has met, without waiting for the disk.</summary>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public void ThrowIfFailed()
    {
        if (Failure is not { } failure)
            return;
        hasReportedFailure = true;
        throw new IOException(failure.Message, failure);
    }

    /// <summary>Offers a way to read a stretch of samples back, so that they need not be kept in memory.</summary>
    /// <param name="firstSample">The device's index of the stretch's first sample.</param>
    /// <param name="count">The length of the stretch, in samples of each channel.</param>
    /// <returns>
    /// A function that takes a channel's index and reads that channel's samples, in steps of the converter. Null if
    /// the file does not hold the whole stretch.
    /// </returns>
    public Func<int, short[]>? ReaderOf(long firstSample, int count)
    {
        if (!raw.Holds(firstSample, firstSample + count))
            return null;

        var reader = new RawReader(Files, source.Channels.Count);
        var firstRow = firstSample - raw.FirstSample;
        return channel =>
        {
            var samples = new short[count];
            try
            {
                reader.ReadChannel(channel, firstRow, samples);
                return samples;
            }
            catch (InputException error)
            {
                // Nobody typed this path, so a file that has gone is the disk's fault.
                throw new IOException(error.Message, error);
            }
        };
    }

    /// <summary>
    /// Keeps a copy of an image or movie with the recording, unless it already has one. It is written before any record
    /// that is appended later. Only for a movie of more than 32 MB does the call wait for the disk.
    /// </summary>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public void Store(LinearImage image) => images.Store(image);

    /// <summary>Keeps the text of a rig file, plan or script with the recording.</summary>
    /// <param name="path">The original file. The copy takes its name, or a free one like it if that is taken.</param>
    /// <param name="content">The text to keep.</param>
    public void StoreSource(string path, string content)
    {
        var preferredPath = Path.Combine(Files.Sources, Path.GetFileName(path));
        OutputFile.WriteText(OutputFile.FirstFree(preferredPath), content);
    }

    /// <summary>
    /// Forces everything to disk and closes the files. Later samples and records are dropped. If a write had failed and
    /// the disk now works again, the recording is mended as <see cref="Recovery"/> does it.
    /// </summary>
    /// <exception cref="IOException">
    /// The recording could not be ended, or has an error that <see cref="ThrowIfFailed"/> has not reported. The message
    /// says what to do.
    /// </exception>
    public void Dispose()
    {
        if (closing.IsSet)
            return;
        if (Close() is not { } failure)
            return;
        if (hasReportedFailure && TryMend(failure))
            return;

        throw new IOException(
            $"{Files.Folder}: the recording could not be ended ({failure.Message}). "
                + $"Once the disk has room and works, run: rig recover \"{Files.Folder}\"",
            failure
        );
    }

    /// <summary>Closes the files, and gives the first error that the recording has met, if any.</summary>
    private IOException? Close()
    {
        closing.Set();
        flushingThread.Join();
        try
        {
            CloseFiles();
            return Failure;
        }
        catch (IOException error)
        {
            return Failure ?? error;
        }
    }

    private bool TryMend(IOException failure)
    {
        try
        {
            Recovery.Run(Files.Folder, $"The recording cannot be written: {failure.Message}");
            return true;
        }
        catch (Exception error) when (error is IOException or InputException or UnauthorizedAccessException)
        {
            return false;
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
            catch (Exception error)
            {
                // A file that has grown too large for its disk, for one, is not reported as an IOException.
                diskFailure = error as IOException ?? new IOException(error.Message, error);
                throw diskFailure;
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
        var numbersHandle = raw.NumbersHandle;
        var isFirstIndexOnDisk = false;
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
                bool hasSamples;
                lock (rawLock)
                {
                    raw.Flush();
                    hasSamples = raw.HasSamples;
                }

                // These are outside the lock, so that writing goes on while the disk catches up.
                RandomAccess.FlushToDisk(log.FileHandle);
                if (!isFirstIndexOnDisk)
                    RandomAccess.FlushToDisk(numbersHandle);
                isFirstIndexOnDisk = hasSamples;
                RandomAccess.FlushToDisk(samplesHandle);

                Volatile.Write(ref lastFlushTimestamp, Stopwatch.GetTimestamp());
                isDiskNearlyFull = DiskSpace.SecondsLeft(Files.Folder, source) <= 0;
            }
        }
        catch (Exception error)
        {
            diskFailure = error as IOException ?? new IOException(error.Message, error);
        }
    }
}
