using Rig.Recordings.Log;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Live;

/// <summary>Takes the stage's reports of its frames, and gives each to the analysis and to the log.</summary>
/// <remarks>
/// Which frame showed what is the one thing that cannot be found again in the samples. A frame's settled time may be
/// seconds away, if the photodiode is lost or the analysis is behind. So on the wall clock a thread of its own logs the
/// reports at once, with estimated times. Whichever of the two threads comes first empties the stage's queue for both.
/// </remarks>
/// <param name="stage">The stage, whose reports nobody else may take.</param>
/// <param name="clock">Turns the computer's time into samples.</param>
/// <param name="samplesPerRefresh">The display's period on the sample clock.</param>
/// <param name="isRealTime">False in simulated time, where nothing is kept for the log.</param>
internal sealed class FrameReports(IStage stage, HostClock clock, double samplesPerRefresh, bool isRealTime)
{
    private readonly Lock gate = new();
    private readonly List<SubmittedFrame> forAnalysis = [];
    private readonly List<SubmittedFrame> forLog = [];
    private SubmittedFrame lastLogged;
    private double lastOnsetSample = double.NegativeInfinity;

    /// <summary>For the analysis: puts the reports since its last call in a list, in place of what that had.</summary>
    public void TakeInto(List<SubmittedFrame> reports)
    {
        reports.Clear();
        lock (gate)
        {
            EmptyStage();
            reports.AddRange(forAnalysis);
            forAnalysis.Clear();
        }
    }

    /// <summary>For the thread that logs them: the reports since its last call, as records.</summary>
    /// <param name="latencySamples">From submitting a frame until its light is seen.</param>
    public List<FramesSubmitted> TakeRecords(double latencySamples)
    {
        List<SubmittedFrame> reports;
        lock (gate)
        {
            EmptyStage();
            reports = [.. forLog];
            forLog.Clear();
        }

        // A record stores only its first frame's number, so its frames must be consecutive.
        var stretches = reports.Index().GroupBy(each => each.Item.Sequence - each.Index, each => each.Item);
        return [.. stretches.Select(stretch => RecordOf(stretch, latencySamples)).OfType<FramesSubmitted>()];
    }

    private void EmptyStage()
    {
        while (stage.TryTake(out var report))
        {
            forAnalysis.Add(report);
            if (isRealTime)
                forLog.Add(report);
        }
    }

    /// <summary>Null before the first sample, when frames have no time yet.</summary>
    private FramesSubmitted? RecordOf(IEnumerable<SubmittedFrame> reports, double latencySamples)
    {
        var frames = new List<ShownFrame>();
        var changes = new List<LiveChange>();
        foreach (var report in reports)
        {
            if (clock.SampleAt(report.Timestamp) is not { } submittedSample)
                continue;

            var onBeatSample = lastOnsetSample + (samplesPerRefresh * (1 + report.MissedRefreshes));
            var onsetSample = FrameTimeline.Steadied(submittedSample + latencySamples, onBeatSample, samplesPerRefresh);
            lastOnsetSample = Math.Max(lastOnsetSample, onsetSample);
            var marks = report.MissedRefreshes > 0 ? FrameMarks.Late : FrameMarks.None;
            frames.Add(new ShownFrame(report.Sequence, report.Epoch, report.Frame, lastOnsetSample, marks));

            var before = report.Epoch == lastLogged.Epoch ? lastLogged.Live : default;
            if (report.Epoch >= 0 && ValuesIfChanged(report.Live, before) is { } values)
                changes.Add(new LiveChange(report.Epoch, report.Frame, values) { Sample = (long)lastOnsetSample });
            lastLogged = report;
        }
        return frames.Count > 0 ? new FramesSubmitted(FrameBatch.Of(frames), [.. changes]) : null;
    }

    private static float[]? ValuesIfChanged(LiveValues values, LiveValues before)
    {
        ReadOnlySpan<float> slots = values;
        return slots.SequenceEqual(before) ? null : slots.ToArray();
    }
}
