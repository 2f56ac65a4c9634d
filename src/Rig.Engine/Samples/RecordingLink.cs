using Rig.Core;
using Rig.Core.Devices;
using Rig.Recordings;

namespace Rig.Experiments.Live;

/// <summary>Joins an open rig to the recording of the present run, if there is one.</summary>
/// <remarks>
/// Samples flow all the time, between runs too. A recording gets them from when it is attached, up to the sample that
/// the analysis had reached when the run ended. Any thread may save to it, and a failure to write fails the rig.
/// </remarks>
/// <param name="fail">Takes a failure to write.</param>
internal sealed class RecordingLink(Action<Exception> fail)
{
    private volatile RecordingWriter? writer;
    private long endSample;
    private long recordedSample;

    /// <summary>The recording that is being made; null if there is none.</summary>
    public RecordingWriter? Writer => writer;

    /// <summary>Some of the samples up to the recording's end have not yet been written.</summary>
    public bool IsBehind => Volatile.Read(ref recordedSample) < Volatile.Read(ref endSample);

    /// <summary>Starts to save into a recording; null saves nothing.</summary>
    public void Attach(RecordingWriter? recording)
    {
        Volatile.Write(ref endSample, long.MaxValue);
        writer = recording;
    }

    /// <summary>Leaves out of the recording any block that starts at or after this sample.</summary>
    public void EndAt(long sample) => Volatile.Write(ref endSample, sample);

    /// <summary>Waits until the log is on disk, and then saves nothing more.</summary>
    public void Detach()
    {
        Save(recording => recording.AwaitLog());
        writer = null;
    }

    /// <summary>Writes a block of samples, if it belongs to the recording.</summary>
    public void Record(SampleBlock block)
    {
        if (writer is not null && block.FirstSample < Volatile.Read(ref endSample))
            Save(recording => recording.Write(block));
        Volatile.Write(ref recordedSample, block.EndSample);
    }

    /// <summary>Does something with the recording, if there is one.</summary>
    public void Save(Action<RecordingWriter> write)
    {
        try
        {
            if (writer is { } recording)
                write(recording);
        }
        catch (IOException error)
        {
            var cause = error.Message.TrimEnd('.');
            fail(
                new DeviceException(
                    $"The recording cannot be written: {cause}. What was saved so far can be read.",
                    error
                )
            );
        }
    }
}
