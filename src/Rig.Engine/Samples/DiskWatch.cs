using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Ends a run because of its disk, while all that has been acquired can still be saved.</summary>
/// <param name="isRealTime">In simulated time the rig just waits for a slow disk.</param>
/// <param name="log">Takes the alarm when the disk stalls, and the note when it works again.</param>
internal sealed class DiskWatch(bool isRealTime, Action<LogRecord> log)
{
    /// <summary>A disk that confirms nothing for this long has stalled.</summary>
    public const double StallSeconds = 3;

    // A short stall costs nothing while the buffer lasts, and a stopped run costs tissue.
    private const double LongestStallSeconds = 15;
    private const double FullestBuffer = 0.9;

    private bool wasStalled;

    /// <summary>Why the run must end, or null.</summary>
    /// <param name="writer">The recording.</param>
    /// <param name="backlog">How full the buffer of samples before the disk is, from 0 to 1.</param>
    public IOException? Fault(RecordingWriter writer, double backlog)
    {
        if (writer.IsDiskNearlyFull)
        {
            return new IOException(
                "The disk is nearly full, so the run is stopped. The recording is whole up to here."
            );
        }

        var waitedSeconds = isRealTime ? writer.UnflushedSeconds : 0;
        if (waitedSeconds > LongestStallSeconds || Math.Max(backlog, writer.LogBacklog) > FullestBuffer)
        {
            return new IOException(
                "The disk has stalled or is too slow, so the run is stopped. Rig holds the rest of the recording "
                    + "and waits for the disk. If you end Rig before that, use rig recover."
            );
        }

        var isStalled = waitedSeconds > StallSeconds;
        if (isStalled && !wasStalled)
            RaiseAlarm();
        if (wasStalled && !isStalled)
            log(new Note(NoteKind.Note, "The disk works again, and nothing was lost."));
        wasStalled = isStalled;
        return null;
    }

    private void RaiseAlarm() =>
        log(
            new Note(NoteKind.Alarm, $"The disk has taken nothing for {StallSeconds} s. Samples are waiting in memory.")
        );
}
