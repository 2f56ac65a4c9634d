using Rig.Recordings.Log;
using Rig.Signals.Photodiode;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Live;

/// <summary>Joins what the stage submitted with what the photodiode saw, and gives every frame its time, in order.</summary>
internal sealed class FrameTimeline(double refreshSamples, Action<SubmittedFrame, ShownFrame> resolved)
{
    private readonly double samplesPerRefresh = refreshSamples;
    private readonly Queue<(SubmittedFrame Frame, double Sample)> submitted = new();
    private readonly Queue<SeenFrame> seen = new();
    private SeenFrame? previous;
    private double latencySamples = refreshSamples;
    private double lastOnset = double.NegativeInfinity;

    public long NewestSequence => Newest.Sequence;

    public SubmittedFrame Newest { get; private set; } = new(-1, -1, 0, -1, 0, 0, default);

    /// <summary>From submission to light, as last measured.</summary>
    public double LatencySamples => latencySamples;

    public void Submit(in SubmittedFrame frame, double submittedSample)
    {
        submitted.Enqueue((frame, submittedSample));
        Newest = frame;
    }

    public void See(List<SeenFrame> frames)
    {
        frames.ForEach(seen.Enqueue);
        while (seen.TryPeek(out var frame) && frame.Sequence <= NewestSequence)
            Match(seen.Dequeue());
    }

    /// <summary>Gives up on the photodiode for frames submitted before this sample, and estimates their times.</summary>
    public void EstimateBefore(double sample)
    {
        while (submitted.TryPeek(out var oldest) && oldest.Sample < sample)
        {
            Estimate(double.PositiveInfinity);
            previous = null;
        }
    }

    private void Match(SeenFrame frame)
    {
        var before = frame.AfterDropout ? null : previous;
        while (submitted.TryPeek(out var oldest) && oldest.Frame.Sequence < frame.Sequence)
        {
            if (before is null)
                Estimate(frame.OnsetSample - ((frame.Sequence - oldest.Frame.Sequence) * samplesPerRefresh));
            else
                Resolve(frame.OnsetSample, FrameMarks.Skipped);
        }
        if (!submitted.TryPeek(out var match) || match.Frame.Sequence != frame.Sequence)
            return;
        latencySamples += 0.1 * (frame.OnsetSample - match.Sample - latencySamples);
        var late = before is { } held && held.Refreshes > frame.Sequence - held.Sequence;
        Resolve(frame.OnsetSample, FrameMarks.Verified | (late ? FrameMarks.Late : FrameMarks.None));
        previous = frame;
    }

    private void Estimate(double latestSample)
    {
        var (frame, sample) = submitted.Peek();
        double onset = sample + latencySamples,
            onSchedule = lastOnset + (samplesPerRefresh * (1 + frame.MissedRefreshes));
        // The display's own clock is steadier than the moments at which frames are handed to it.
        if (Math.Abs(onset - onSchedule) < samplesPerRefresh)
            onset = onSchedule + (0.05 * (onset - onSchedule));
        Resolve(Math.Min(onset, latestSample), frame.MissedRefreshes > 0 ? FrameMarks.Late : FrameMarks.None);
    }

    private void Resolve(double onsetSample, FrameMarks marks)
    {
        var frame = submitted.Dequeue().Frame;
        lastOnset = marks.HasFlag(FrameMarks.Verified) ? onsetSample : Math.Max(lastOnset, onsetSample);
        resolved(frame, new ShownFrame(frame.Sequence, frame.Epoch, frame.Frame, lastOnset, marks));
    }
}
