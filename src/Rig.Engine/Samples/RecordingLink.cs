using Rig.Core.Devices;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Joins an open rig to the recording of one run, and keeps that recording's fault to itself.</summary>
/// <remarks>
/// Samples flow all the time, between runs too. The recording gets those from the sample that the analysis had reached
/// when the run began, up to the one that it had reached when the run ended. Any thread may save to it. A disk that
/// fails, fills or stalls sets <see cref="Fault"/>, which ends this run alone: the next one has a link of its own.
/// </remarks>
internal sealed class RecordingLink
{
    private readonly RecordingWriter writer;
    private readonly long startSample;
    private readonly DiskWatch diskWatch;
    private readonly Action<IOException> endRun;
    private IOException? fault;
    private long endSample = long.MaxValue;
    private long recordedSample;

    /// <summary>Makes a link that has no end yet.</summary>
    /// <param name="writer">The recording.</param>
    /// <param name="startSample">Blocks that end before this sample belong to the time before the run.</param>
    /// <param name="diskWatch">Says when the disk is too full or too slow.</param>
    /// <param name="endRun">Takes the first fault, on the thread that met it.</param>
    public RecordingLink(RecordingWriter writer, long startSample, DiskWatch diskWatch, Action<IOException> endRun)
    {
        this.writer = writer;
        this.startSample = startSample;
        this.diskWatch = diskWatch;
        this.endRun = endRun;
    }

    /// <summary>The recording.</summary>
    public RecordingWriter Writer => writer;

    /// <summary>Why the run cannot go on with this recording; null while all is well.</summary>
    public IOException? Fault => Volatile.Read(ref fault);

    /// <summary>Some of the samples up to the recording's end have not yet been written.</summary>
    public bool IsBehind => Volatile.Read(ref recordedSample) < Volatile.Read(ref endSample);

    /// <summary>The disk has not taken all of the log, or has confirmed nothing for some seconds.</summary>
    public bool IsDiskBusy => writer.LogBacklog > 0 || writer.UnflushedSeconds > DiskWatch.StallSeconds;

    private bool HasEnded => Volatile.Read(ref endSample) != long.MaxValue;

    /// <summary>Leaves out any block that starts at or after this sample, and every record from now on.</summary>
    public void EndAt(long sample) => Volatile.Write(ref endSample, sample);

    /// <summary>Writes a block of samples, if it belongs to the recording. This waits for the disk.</summary>
    public void Record(SampleBlock block)
    {
        var belongs = block.EndSample > startSample && block.FirstSample < Volatile.Read(ref endSample);
        if (belongs)
            Try(static (recording, samples) => recording.Write(samples), block);
        Volatile.Write(ref recordedSample, block.EndSample);
    }

    /// <summary>Does something with the recording, unless its run has ended.</summary>
    public void Save<T>(Action<RecordingWriter, T> write, T value)
    {
        if (!HasEnded)
            Try(write, value);
    }

    /// <summary>Adds a record to the log, unless the run has ended. This never waits for the disk.</summary>
    public void Append(LogRecord record) => Save(static (recording, next) => recording.Append(next), record);

    /// <summary>Looks at the disk, and ends the run if it is too full or too slow.</summary>
    /// <param name="sampleBacklog">How full the buffer of samples before the disk is, from 0 to 1.</param>
    public void WatchDisk(double sampleBacklog)
    {
        if (Fault is null && diskWatch.Fault(writer, sampleBacklog) is { } found)
            Fail(found);
    }

    /// <summary>Sets <see cref="Fault"/> if one of the writer's own threads has met an error.</summary>
    public void CheckWriter() => Try(static (recording, _) => recording.ThrowIfFailed(), 0);

    private void Try<T>(Action<RecordingWriter, T> write, T value)
    {
        try
        {
            write(writer, value);
        }
        catch (IOException error)
        {
            var cause = error.Message.TrimEnd('.');
            Fail(
                new IOException($"The recording cannot be written: {cause}. What was saved so far can be read.", error)
            );
        }
    }

    private void Fail(IOException error)
    {
        var isFirst = Interlocked.CompareExchange(ref fault, error, null) is null;
        if (isFirst)
            endRun(error);
    }
}
