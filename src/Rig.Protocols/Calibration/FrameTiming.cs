using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Calibration;

/// <summary>How a few seconds of background were shown. What only a photodiode can tell is null without one that sees.</summary>
/// <param name="Late">Frames late or skipped: by the photodiode, or else by the stage's own clock.</param>
/// <param name="Seen">Frames that the photodiode accounted for; null on a rig without one.</param>
public sealed record FrameTiming(StageInfo Stage, int Frames, int Late, int? Seen)
{
    private const int Seconds = 7;

    /// <summary>By the acquisition's clock.</summary>
    public double? RefreshHz { get; init; }

    public double? LatencyMs { get; init; }

    /// <summary>The SD of frames' onsets about the display's steady beat.</summary>
    public double? JitterMs { get; init; }

    public static FrameTiming Measure(Pipeline pipeline, CancellationToken stop)
    {
        var batches = new System.Collections.Concurrent.ConcurrentQueue<FrameBatch>();
        void Collect(LogRecord record)
        {
            if (record is FrameBatch batch)
                batches.Enqueue(batch);
        }
        var photodiode = pipeline.Analysis.Photodiode;
        pipeline.Logged += Collect;
        try
        {
            Measurement.Take(pipeline, rig => rig.Wait(Seconds.Seconds()), stop);
        }
        catch (DeviceException) when (pipeline.Failure is null && photodiode is { IsLocked: false })
        {
            return new FrameTiming(pipeline.Stage.Info, Frames: 0, Late: 0, Seen: 0);
        }
        finally
        {
            pipeline.Logged -= Collect;
        }
        var frames = batches.SelectMany(batch => batch.Unpack()).Where(frame => frame.Epoch >= 0).ToList();

        int Count(FrameMarks marks) => frames.Count(frame => (frame.Marks & marks) != 0);
        var timing = new FrameTiming(
            pipeline.Stage.Info,
            frames.Count,
            Count(FrameMarks.Late | FrameMarks.Skipped),
            photodiode is null ? null : Count(FrameMarks.Verified | FrameMarks.Skipped)
        );
        double[] intervalsMs =
        [
            .. frames
                .Zip(frames.Skip(1))
                .Where(pair =>
                    pair.First.Marks.HasFlag(FrameMarks.Verified) && pair.Second.Marks == FrameMarks.Verified
                )
                .Select(pair =>
                    1000 * (pair.Second.OnsetSample - pair.First.OnsetSample) / pipeline.Source.Layout.SampleRateHz
                ),
        ];
        if (intervalsMs.Length < frames.Count / 4)
            return timing;
        // An interval has the jitter of both its ends.
        return timing with
        {
            RefreshHz = 1000 / intervalsMs.Mean(),
            LatencyMs = pipeline.Analysis.LatencyMs,
            JitterMs = intervalsMs.StandardDeviation() / Math.Sqrt(2),
        };
    }
}
