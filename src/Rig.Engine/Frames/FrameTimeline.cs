using Rig.Recordings.Log;
using Rig.Signals.Photodiode;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Live;

/// <summary>
/// Joins what the stage submitted with what the photodiode saw, and gives every frame its time, in order.
/// </summary>
/// <remarks>
/// Both number the frames in the same way. A submitted frame waits in a queue until the photodiode reports it, which
/// verifies it. If the photodiode goes straight from an earlier frame to a later one, it was skipped. If the photodiode
/// was blind at the time, or there is none, its time is estimated from when it was submitted.
/// </remarks>
internal sealed class FrameTimeline
{
    /// <summary>The share by which each verified frame moves the estimate of the latency.</summary>
    private const double LatencyGain = 0.1;

    /// <summary>The share by which a frame's own estimate moves it from the display's steady beat.</summary>
    private const double EstimateGain = 0.05;

    private readonly double samplesPerRefresh;
    private readonly Action<SubmittedFrame, ShownFrame> resolved;
    private readonly Queue<(SubmittedFrame Frame, double Sample)> waiting = new();
    private readonly Queue<SeenFrame> unmatched = new();
    private SeenFrame? lastSeen;
    private double lastOnsetSample = double.NegativeInfinity;

    /// <summary>Starts with a latency of one refresh.</summary>
    /// <param name="samplesPerRefresh">The display's period on the sample clock.</param>
    /// <param name="resolved">Gets each frame once its time is settled.</param>
    public FrameTimeline(double samplesPerRefresh, Action<SubmittedFrame, ShownFrame> resolved)
    {
        this.samplesPerRefresh = samplesPerRefresh;
        this.resolved = resolved;
        LatencySamples = samplesPerRefresh;
    }

    /// <summary>The frame that the stage submitted last; before the first, one whose numbers are −1.</summary>
    public SubmittedFrame Newest { get; private set; } =
        new(Sequence: -1, Epoch: -1, Frame: 0, FinishedEpoch: -1, MissedRefreshes: 0, Timestamp: 0, Live: default);

    /// <summary>From submitting a frame until its light is seen, averaged over the last few frames.</summary>
    public double LatencySamples { get; private set; }

    /// <summary>
    /// An estimated onset, drawn towards the display's beat. That is steadier than the moments at which frames are
    /// handed to it.
    /// </summary>
    public static double Steadied(double onsetSample, double onBeatSample, double samplesPerRefresh)
    {
        var offBeatSamples = onsetSample - onBeatSample;
        var keepsBeat = Math.Abs(offBeatSamples) < samplesPerRefresh;
        return keepsBeat ? onBeatSample + (EstimateGain * offBeatSamples) : onsetSample;
    }

    /// <summary>Takes the stage's report of a frame, and the sample at which it was submitted.</summary>
    public void Submit(in SubmittedFrame frame, double submittedSample)
    {
        waiting.Enqueue((frame, submittedSample));
        Newest = frame;
    }

    /// <summary>
    /// Takes what the photodiode saw. A frame whose report has not yet come from the stage is kept for later.
    /// </summary>
    public void See(List<SeenFrame> frames)
    {
        foreach (var frame in frames)
            unmatched.Enqueue(frame);
        while (unmatched.TryPeek(out var oldest) && oldest.Sequence <= Newest.Sequence)
            Match(unmatched.Dequeue());
    }

    /// <summary>
    /// Gives up on the photodiode for frames submitted before this sample, and estimates their times.
    /// </summary>
    public void EstimateBefore(double sample)
    {
        while (waiting.TryPeek(out var oldest) && oldest.Sample < sample)
        {
            EstimateOldest(latestSample: double.PositiveInfinity);
            lastSeen = null;
        }
    }

    private void Match(SeenFrame seen)
    {
        var seenJustBefore = seen.AfterDropout ? null : lastSeen;
        while (waiting.TryPeek(out var oldest) && oldest.Frame.Sequence < seen.Sequence)
        {
            var framesEarlier = seen.Sequence - oldest.Frame.Sequence;
            if (seenJustBefore is null)
                EstimateOldest(latestSample: seen.OnsetSample - (framesEarlier * samplesPerRefresh));
            else
                ResolveOldest(seen.OnsetSample, FrameMarks.Skipped);
        }

        // Its time may have been estimated already, if the photodiode was very slow to report it.
        if (!waiting.TryPeek(out var submitted) || submitted.Frame.Sequence != seen.Sequence)
            return;

        LatencySamples += LatencyGain * (seen.OnsetSample - submitted.Sample - LatencySamples);

        // It is late if the frame before it stayed on the display for longer than its turn.
        var isLate = seenJustBefore is { } before && before.Refreshes > seen.Sequence - before.Sequence;
        ResolveOldest(seen.OnsetSample, isLate ? FrameMarks.Verified | FrameMarks.Late : FrameMarks.Verified);
        lastSeen = seen;
    }

    private void EstimateOldest(double latestSample)
    {
        var (frame, submittedSample) = waiting.Peek();
        var onBeatSample = lastOnsetSample + (samplesPerRefresh * (1 + frame.MissedRefreshes));
        var onsetSample = Steadied(submittedSample + LatencySamples, onBeatSample, samplesPerRefresh);

        var marks = frame.MissedRefreshes > 0 ? FrameMarks.Late : FrameMarks.None;
        ResolveOldest(Math.Min(onsetSample, latestSample), marks);
    }

    private void ResolveOldest(double onsetSample, FrameMarks marks)
    {
        // Only the photodiode may put a frame before an earlier frame's estimate.
        var isVerified = marks.HasFlag(FrameMarks.Verified);
        lastOnsetSample = isVerified ? onsetSample : Math.Max(lastOnsetSample, onsetSample);

        var frame = waiting.Dequeue().Frame;
        resolved(frame, new ShownFrame(frame.Sequence, frame.Epoch, frame.Frame, lastOnsetSample, marks));
    }
}
