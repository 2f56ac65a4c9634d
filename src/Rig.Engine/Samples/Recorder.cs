using Rig.Core.Devices;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Passes an open rig's samples and records to the recording of the present run, if there is one.</summary>
/// <param name="threads">The rig's threads; null in simulated time.</param>
/// <param name="log">Takes what the operator is told about the disk.</param>
/// <param name="endRun">Takes the first fault of each recording.</param>
internal sealed class Recorder(SampleThreads? threads, Action<LogRecord> log, Action<IOException> endRun)
{
    private const int PollMs = 2;

    /// <summary>The next run must find the buffer before the disk at most this full, or it would end at once.</summary>
    private const double FullestAfterRun = 0.5;

    private volatile RecordingLink? link;
    private volatile IOException? lastFault;

    /// <summary>The recording that is being made; null if there is none.</summary>
    public RecordingLink? Current => link;

    /// <summary>What went wrong with the present run's recording or, between runs, with the last one's.</summary>
    public IOException? Fault => link?.Fault ?? lastFault;

    /// <summary>How full the buffer before the disk is, from 0 to 1.</summary>
    public double Backlog => threads?.DiskBacklog ?? 0;

    private bool IsWriting => threads is { IsWriting: true };

    /// <summary>Starts to save from a sample on, and forgets any earlier fault. A null writer saves nothing.</summary>
    public void Attach(RecordingWriter? writer, long startSample)
    {
        lastFault = null;
        var diskWatch = new DiskWatch(isRealTime: threads is not null, log);
        link = writer is null ? null : new RecordingLink(writer, startSample, diskWatch, EndRunIfStillOn);

        // A write that was stuck may fail only when the next run has begun, which it must not end.
        void EndRunIfStillOn(IOException fault)
        {
            if (link?.Writer == writer)
                endRun(fault);
        }
    }

    /// <summary>Writes a block of samples, if it belongs to a recording.</summary>
    public void Record(SampleBlock block) => link?.Record(block);

    /// <summary>
    /// Stops saving, once the disk has the log and every sample before this one. It waits for a stalled disk however
    /// long that takes, since there is no other copy.
    /// </summary>
    /// <param name="endSample">The sample that the analysis has reached.</param>
    /// <param name="isRigClosing">Ends the wait.</param>
    public void Detach(long endSample, Func<bool> isRigClosing)
    {
        if (link is not { } ending)
            return;

        ending.EndAt(endSample);
        while (!isRigClosing() && IsWaitingForDisk(ending))
            Thread.Sleep(PollMs);

        ending.CheckWriter();
        lastFault = ending.Fault;
        link = null;
    }

    private bool IsWaitingForDisk(RecordingLink ending)
    {
        var hasSamplesLeft = ending.IsBehind || Backlog > FullestAfterRun;
        return (hasSamplesLeft && IsWriting) || ending.IsDiskBusy;
    }
}
