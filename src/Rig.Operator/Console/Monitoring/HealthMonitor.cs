using System.Diagnostics;
using Rig.Experiments.Live;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>Checks the frames, the photodiode, the analysis, the inputs and the disk, for the Health panel.</summary>
/// <remarks>
/// A check raises its alarm once when it starts to fail, and again only after it has passed in between. Frames and lost
/// samples are counted from the log's records, since the rig was opened.
/// </remarks>
internal sealed class HealthMonitor
{
    // One frame in a hundred may be late or skipped, and ten more so that a few at the start raise no alarm.
    private const int FramesPerAllowedFault = 100;
    private const int ExtraAllowedFaults = 10;

    private const double MostBufferShare = 0.5;
    private const double MostLagMs = 500;
    private const double LeastDiskMinutes = 15;

    // The analysis waits at first for its code to be compiled, and then catches up.
    private const double StartUpSeconds = 8;

    // A shorter lag is not given as a number, which would only flicker.
    private const double LeastShownLagMs = 20;
    private const double MostShownMinutes = 120;

    private readonly Lock gate = new();
    private readonly Pipeline pipeline;
    private readonly Action<string> raiseAlarm;
    private readonly CachedValue<double> diskSeconds;
    private readonly HashSet<string> failingChecks = [];
    private readonly Stopwatch sinceStart = Stopwatch.StartNew();
    private long frames;
    private long faultyFrames;
    private long lostSamples;

    /// <summary>Starts to count frames and lost samples.</summary>
    /// <param name="pipeline">The open rig.</param>
    /// <param name="recordingsFolder">A folder on the disk whose free space matters.</param>
    /// <param name="raiseAlarm">Gets the text of each alarm.</param>
    public HealthMonitor(Pipeline pipeline, string recordingsFolder, Action<string> raiseAlarm)
    {
        this.pipeline = pipeline;
        this.raiseAlarm = raiseAlarm;
        diskSeconds = new CachedValue<double>(() => DiskSpace.SecondsLeft(recordingsFolder, pipeline.Source.Layout));
        pipeline.Logged += Count;
    }

    /// <summary>Makes every check, and raises an alarm for each that has just started to fail.</summary>
    public IReadOnlyList<HealthCheck> Check()
    {
        List<HealthCheck> checks;
        lock (gate)
        {
            // What a rig that has failed last measured says nothing about it now.
            if (pipeline.Failure is not null)
                return [new HealthCheck("Rig", "DISCONNECTED", Good: false), CheckDisk()];
            checks = [CheckFrames(), CheckPhotodiode(), CheckBuffer(), CheckLag(), CheckClipping(), CheckDisk()];
        }

        // The page draws the stimulus as usual, so nothing else would show that it reaches no retina.
        if (pipeline.Description.Stage.Offscreen)
            checks.Insert(0, new HealthCheck("Stage", "offscreen: no light", Good: false));
        return checks;
    }

    private void Count(LogRecord record)
    {
        if (record is FrameBatch batch)
        {
            frames += batch.Marks.Length;
            faultyFrames += batch.Marks.Count(IsLateOrSkipped);
        }
        else if (record is SampleGap gap)
        {
            lostSamples += gap.Count;
        }
    }

    private static bool IsLateOrSkipped(byte marks) =>
        ((FrameMarks)marks & (FrameMarks.Late | FrameMarks.Skipped)) != 0;

    private HealthCheck CheckFrames()
    {
        var allowedFaults = ExtraAllowedFaults + (frames / FramesPerAllowedFault);
        var check = new HealthCheck("Late frames", $"{faultyFrames} of {frames}", faultyFrames <= allowedFaults);
        AlarmIfNewlyFailing(check, "Over 1% of frames have been late or skipped.");
        return check;
    }

    /// <summary>This raises no alarm, since the pipeline has its own for a lost photodiode.</summary>
    private HealthCheck CheckPhotodiode()
    {
        const string name = "Photodiode";
        var photodiode = pipeline.Analysis.Photodiode;
        if (photodiode is null)
            return new HealthCheck(name, "none: times unverified", Good: false);
        if (!photodiode.IsLocked)
            return new HealthCheck(name, "NO SIGNAL", Good: false);
        return new HealthCheck(name, $"locked, {photodiode.RefreshHz:0.00} Hz", Good: true);
    }

    private HealthCheck CheckBuffer()
    {
        var fullShare = pipeline.DiskBacklog;
        var text = $"{100 * fullShare:0}% full, {lostSamples} samples lost";
        var check = new HealthCheck("Buffer", text, fullShare < MostBufferShare);
        AlarmIfNewlyFailing(check, "The disk is falling behind the samples.");
        return check;
    }

    private HealthCheck CheckLag()
    {
        var lagMs = pipeline.AnalysisLagMs;
        var isStartingUp = sinceStart.Elapsed.TotalSeconds < StartUpSeconds;
        var text = lagMs < LeastShownLagMs ? $"under {LeastShownLagMs} ms" : $"{lagMs:0} ms";
        var check = new HealthCheck("Analysis lag", text, lagMs < MostLagMs || isStartingUp);
        AlarmIfNewlyFailing(check, "The analysis is falling behind the samples.");
        return check;
    }

    private HealthCheck CheckClipping()
    {
        var clippingChannels = pipeline.Analysis.ClippingChannels;
        var text = clippingChannels == 0 ? "none" : $"{clippingChannels} channels";
        var check = new HealthCheck("Clipping", text, clippingChannels == 0);
        AlarmIfNewlyFailing(check, "An input is at the end of its range. Lower the gain.");
        return check;
    }

    private HealthCheck CheckDisk()
    {
        const string name = "Disk time left";
        if (diskSeconds.Get() is not { } seconds)
            return new HealthCheck(name, "the disk does not answer", Good: false);

        var minutes = seconds / TimeSpan.SecondsPerMinute;
        var hours = minutes / TimeSpan.MinutesPerHour;
        var text = minutes > MostShownMinutes ? $"{hours:0} h" : $"{minutes:0} min";
        var check = new HealthCheck(name, text, minutes > LeastDiskMinutes);
        AlarmIfNewlyFailing(check, "The disk is nearly full.");
        return check;
    }

    private void AlarmIfNewlyFailing(HealthCheck check, string alarm)
    {
        if (check.Good)
        {
            failingChecks.Remove(check.Name);
            return;
        }

        var isNewFailure = failingChecks.Add(check.Name);
        if (isNewFailure)
            raiseAlarm(alarm);
    }
}

/// <summary>One line of the Health panel.</summary>
/// <param name="Name">What was checked.</param>
/// <param name="Value">What was found, in words and with its unit.</param>
/// <param name="Good">Whether that is as it should be.</param>
internal sealed record HealthCheck(string Name, string Value, bool Good);
