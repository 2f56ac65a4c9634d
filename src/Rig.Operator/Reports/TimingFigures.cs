using Rig.Recordings;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Operator.Reports;

/// <summary>Shows how regularly a recording's frames came.</summary>
/// <remarks>
/// An hour has over 200,000 frames, which is too many to draw. Every late or skipped frame is drawn, but the others are
/// divided into stretches. Only the shortest and the longest interval of each is drawn, so no odd frame is hidden.
/// </remarks>
internal static class TimingFigures
{
    // About one for each pixel of the figure's width.
    private const int StretchCount = 600;

    private const int Grey = -1;
    private const int LateColour = 1;
    private const int SkippedColour = 3;

    /// <summary>
    /// Plots the interval before each frame against its time. There is no figure if there are fewer than two frames.
    /// </summary>
    public static IEnumerable<Figure> Of(Recording recording)
    {
        var intervals = IntervalsOf(recording);
        if (intervals.Count == 0)
            return [];

        var framesPerStretch = Math.Max(1, intervals.Count / StretchCount);
        var onTime = intervals.Where(interval => interval.Marks == FrameMarks.Verified);
        var unverified = intervals.Where(interval => interval.Marks == FrameMarks.None);
        var late = intervals.Where(interval => interval.Marks.HasFlag(FrameMarks.Late));
        var skipped = intervals.Where(interval => interval.Marks.HasFlag(FrameMarks.Skipped));

        Series[] series =
        [
            Series.Points(Points(Extremes(onTime, framesPerStretch)), "On time"),
            Series.Points(Points(Extremes(unverified, framesPerStretch)), "Unverified", Grey),
            Series.Points(Points(late), "Late", LateColour),
            Series.Points(Points(skipped), "Skipped", SkippedColour),
        ];
        var figure = new Figure("Frame timing", "Time (s)", "Interval before the frame (ms)", series)
        {
            Caption = "All frames, the background between epochs included.",
        };
        return [figure];
    }

    private static List<FrameInterval> IntervalsOf(Recording recording)
    {
        var frames = recording.Frames;
        var sampleRateHz = recording.Metadata.Acquisition.SampleRateHz;

        var intervals = new List<FrameInterval>();
        for (var i = 1; i < frames.Count; i++)
        {
            var onsetSeconds = (frames[i].OnsetSample - frames[0].OnsetSample) / sampleRateHz;
            var lengthMs = 1000 * (frames[i].OnsetSample - frames[i - 1].OnsetSample) / sampleRateHz;
            intervals.Add(new FrameInterval(onsetSeconds, lengthMs, frames[i].Marks));
        }
        return intervals;
    }

    private static IEnumerable<FrameInterval> Extremes(IEnumerable<FrameInterval> intervals, int framesPerStretch)
    {
        foreach (var stretch in intervals.Chunk(framesPerStretch))
        {
            yield return stretch.MinBy(interval => interval.LengthMs);
            yield return stretch.MaxBy(interval => interval.LengthMs);
        }
    }

    private static IEnumerable<(double X, double Y)> Points(IEnumerable<FrameInterval> intervals) =>
        intervals.Select(interval => (interval.OnsetSeconds, interval.LengthMs));

    /// <summary>The interval before a frame, with that frame's onset and marks.</summary>
    private readonly record struct FrameInterval(double OnsetSeconds, double LengthMs, FrameMarks Marks);
}
