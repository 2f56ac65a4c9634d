using System.Collections.Concurrent;
using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Calibration;

/// <summary>
/// How a few seconds of background were shown. What only a photodiode can tell is null without one that sees the
/// marker.
/// </summary>
/// <param name="Stage">What the stage says of itself.</param>
/// <param name="Frames">How many frames were shown; 0 if the photodiode never found the marker.</param>
/// <param name="Late">Those that were late or skipped: by the photodiode, or else by the stage's own clock.</param>
/// <param name="Seen">Those that the photodiode accounted for; null on a rig without one.</param>
public sealed record FrameTiming(StageInfo Stage, int Frames, int Late, int? Seen)
{
    private const int MeasureSeconds = 7;

    /// <summary>The refresh rate by the acquisition device's clock.</summary>
    public double? RefreshHz { get; init; }

    /// <summary>From handing a frame to the display until the photodiode sees it.</summary>
    public double? LatencyMs { get; init; }

    /// <summary>The SD of the frames' onsets about the display's steady beat.</summary>
    public double? JitterMs { get; init; }

    /// <summary>Shows the background for seven seconds on an open rig, and times its frames.</summary>
    public static FrameTiming Measure(Pipeline pipeline, CancellationToken stop)
    {
        var photodiode = pipeline.Analysis.Photodiode;
        List<ShownFrame> frames;
        try
        {
            frames = ShowBackground(pipeline, stop);
        }
        catch (DeviceException) when (pipeline.Failure is null && photodiode is { IsLocked: false })
        {
            return new FrameTiming(pipeline.Stage.Info, Frames: 0, Late: 0, Seen: 0);
        }

        int CountWithAny(FrameMarks marks) => frames.Count(frame => (frame.Marks & marks) != 0);
        var late = CountWithAny(FrameMarks.Late | FrameMarks.Skipped);
        int? seen = photodiode is null ? null : CountWithAny(FrameMarks.Verified | FrameMarks.Skipped);
        var timing = new FrameTiming(pipeline.Stage.Info, frames.Count, late, seen);

        var intervalsMs = PunctualIntervalsMs(frames, pipeline.Source.Layout.SampleRateHz);
        var areTooFew = intervalsMs.Count < frames.Count / 4;
        if (areTooFew)
            return timing;

        // An interval has the jitter of both its ends.
        return timing with
        {
            RefreshHz = 1000 / intervalsMs.Mean(),
            LatencyMs = pipeline.Analysis.LatencyMs,
            JitterMs = intervalsMs.StandardDeviation() / Math.Sqrt(2),
        };
    }

    private static List<ShownFrame> ShowBackground(Pipeline pipeline, CancellationToken stop)
    {
        // Frames are logged on the analysis thread.
        var batches = new ConcurrentQueue<FrameBatch>();
        void Collect(LogRecord record)
        {
            if (record is FrameBatch batch)
                batches.Enqueue(batch);
        }

        pipeline.Logged += Collect;
        try
        {
            Measurement.Take(pipeline, rig => rig.Wait(MeasureSeconds.Seconds()), stop);
        }
        finally
        {
            pipeline.Logged -= Collect;
        }
        return [.. batches.SelectMany(batch => batch.Unpack()).Where(frame => frame.Epoch >= 0)];
    }

    /// <summary>The times between frames that the photodiode saw, where the second was not late.</summary>
    private static List<double> PunctualIntervalsMs(List<ShownFrame> frames, double sampleRateHz)
    {
        var intervalsMs = new List<double>();
        foreach (var (first, second) in frames.Zip(frames.Skip(1)))
        {
            if (first.Marks.HasFlag(FrameMarks.Verified) && second.Marks == FrameMarks.Verified)
                intervalsMs.Add(1000 * (second.OnsetSample - first.OnsetSample) / sampleRateHz);
        }
        return intervalsMs;
    }
}
