using System.Diagnostics;
using Rig.Experiments.Protocols;
using Rig.Experiments.Running;
using Rig.Hosting;
using Rig.Stimuli.Rendering;

namespace Rig.Benchmarks;

internal static class FrameBenchmark
{
    private const int FramesTimed = 2000;

    [Benchmark("frames", "CPU time and allocation to prepare a frame of each stimulus, at 800 × 600.")]
    public static void Run(string[] args)
    {
        var screen = RigFile.Load("virtual-mea60").Screen;
        string[] fine = ["checkerboard-noise", "check_um=30", "update_hz=60"];
        string[][] cases =
        [
            .. Catalogue
                .All.Where(entry => entry.Defaults is TrialProtocol or CheckerboardNoise)
                .Select(entry =>
                    entry.Defaults is FlashedImages ? new[] { entry.Name, "image_count=5" } : [entry.Name]
                ),
            fine,
            [.. fine, "distribution=gaussian"],
            [.. fine, "generator=ran1"],
            [.. fine, "generator=ran1", "distribution=gaussian"],
            ["checkerboard-noise", "check_um=7.5", "update_hz=60"],
        ];
        Table.Head("Stimulus", "Mean (µs)", "99th percentile (µs)", "Bytes allocated");
        var frame = new float[screen.All.Area];
        Report(
            "baseline: filling one 800 × 600 float frame",
            Enumerable.Range(0, FramesTimed).Select(i => Measure(() => Array.Fill(frame, i)))
        );
        foreach (var line in cases)
        {
            var reel = FrameReel.Of(Procedure.Load(line[0], line[1..]).Protocol, screen, 1, FramesTimed);
            using var loader = new ReferenceRasteriser(screen, Rig.Stimuli.Calibration.GammaTable.Linear);
            // Each frame is timed as the stage meets it: straight after the one before.
            var (last, index) = ((PreparedScene?)null, 0);
            var scenes = reel.Seek(
                    Enumerable.Range(0, (int)Math.Min(FramesTimed, reel.Frames)).Select(i => (long)i),
                    loader
                )
                .Select(at => at.Scene)
                .ToList();
            List<(double, long)> Pass() =>
                scenes.ConvertAll(scene =>
                {
                    (index, last) = (scene == last ? index + 1 : 0, scene);
                    return Measure(() => scene.Seek(index, default));
                });
            Pass();
            last = null;
            Report(string.Join(' ', line), Pass());
        }
    }

    private static (double Microseconds, long Bytes) Measure(Action work)
    {
        var (bytes, start) = (GC.GetAllocatedBytesForCurrentThread(), Stopwatch.GetTimestamp());
        work();
        return (Stopwatch.GetElapsedTime(start).TotalMicroseconds, GC.GetAllocatedBytesForCurrentThread() - bytes);
    }

    private static void Report(string name, IEnumerable<(double Microseconds, long Bytes)> frames)
    {
        var all = frames.Order().ToList();
        Table.Row(
            name,
            $"{all.Average(f => f.Microseconds):0.0}",
            $"{all[(int)(0.99 * all.Count)].Microseconds:0.0}",
            all.Sum(f => f.Bytes)
        );
    }
}
