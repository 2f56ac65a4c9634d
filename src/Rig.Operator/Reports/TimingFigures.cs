using Rig.Recordings;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Operator.Reports;

internal static class TimingFigures
{
    private const int Stretches = 600;

    public static IEnumerable<Figure> Of(Recording recording)
    {
        var (frames, rate) = (recording.Frames, recording.Metadata.Acquisition.SampleRateHz);
        var intervals = frames
            .Zip(frames.Skip(1), (before, frame) =>
                (
                    Point: (
                        (frame.OnsetSample - frames[0].OnsetSample) / rate,
                        1000 * (frame.OnsetSample - before.OnsetSample) / rate
                    ),
                    frame.Marks
                )
            )
            .ToList();
        if (intervals.Count == 0)
            yield break;
        // The shortest and longest of each stretch, so that no odd frame is hidden by thinning.
        IEnumerable<(double, double)> Thinned(FrameMarks marks) =>
            intervals
                .Where(i => i.Marks == marks)
                .Select(i => i.Point)
                .Chunk(Math.Max(1, intervals.Count / Stretches))
                .SelectMany(chunk => new[] { chunk.MinBy(p => p.Item2), chunk.MaxBy(p => p.Item2) });
        IEnumerable<(double, double)> Marked(FrameMarks mark) =>
            intervals.Where(i => i.Marks.HasFlag(mark)).Select(i => i.Point);
        yield return new Figure(
            "Frame timing",
            "Time (s)",
            "Interval before the frame (ms)",
            [
                Series.Points(Thinned(FrameMarks.Verified), "On time"),
                Series.Points(Thinned(FrameMarks.None), "Unverified", -1),
                Series.Points(Marked(FrameMarks.Late), "Late", 1),
                Series.Points(Marked(FrameMarks.Skipped), "Skipped", 3),
            ]
        )
        {
            Caption = "All frames, the background between epochs included.",
        };
    }
}
