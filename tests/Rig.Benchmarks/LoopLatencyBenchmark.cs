using System.Diagnostics;
using MathNet.Numerics.Statistics;
using Rig.Core.Generators;
using Rig.Models.Images;
using Rig.Models.Searches;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Benchmarks;

internal static class LoopLatencyBenchmark
{
    private const double DisplayLatencyMs = 21;

    [Benchmark(
        "loop-latency",
        "From a spike to the frame that it changes, in real time; and choosing images for 200 units"
    )]
    public static void Run(string[] args)
    {
        using var folder = new TempFolder();
        // The opacity counts the spikes, so each frame says which it has heard of.
        var script = folder.Write(
            "count.csx",
            $$"""
            var heard = rig.Live(0);
            var count = 0;
            await rig.Follow(new Spot(20, 0.1).Faded(heard).For({{args.FirstOrDefault(
                "60"
            )}}.Seconds()), now => heard.Value = (count += now.NewSpikes()) / 65536.0);
            return count;
            """
        );
        var rig = SmallPatchRig.Write(folder, simulation: $"late_frame_share = 0\nlatency_ms = {DisplayLatencyMs}");
        RigProcess.Json("run", script, "--rig", rig, "--out", folder["run"], "--seed", "1", "--realtime");
        var recording = Recording.Open(folder["run"]);
        var msPerSample = 1000 / recording.Metadata.Acquisition.SampleRateHz;
        var frames = recording
            .Frames.Where(frame => frame.Epoch == 0)
            .ToDictionary(frame => frame.Frame, frame => (frame.OnsetSample * msPerSample) - DisplayLatencyMs);
        var changes = recording
            .All<LiveChange>()
            .Select(change => (Ms: frames[change.Frame], Heard: (int)(change.Values[2] * 65536)))
            .ToList();
        var startMs = recording.All<EpochQueued>().First().Sample * msPerSample;
        var spikes = recording
            .ReadSpikes()
            .Select(spike => spike.Sample * msPerSample)
            .Where(ms => ms >= startMs)
            .ToList();
        List<double> Delays(int unheard) =>
            [
                .. spikes
                    .Skip(unheard)
                    .Take(changes[^1].Heard)
                    .Select((ms, i) => changes.Find(change => change.Heard > i).Ms - ms),
            ];
        // Spikes may fall between the queueing and the script's first look. Skipping one too many would
        // put some frame before its spike.
        var delays = Enumerable.Range(0, 10).Select(Delays).Last(each => each.Min() > 0);
        spikes.RemoveAll(ms => ms < frames.Values.Min() || ms >= frames.Values.Max());
        var ideal = spikes.Select(ms => frames.Values.First(frame => frame > ms) - ms).ToList();
        Table.Head($"{delays.Count} spikes", "Least (ms)", "Median (ms)", "99th percentile (ms)");
        Table.Row(
            "trough to the changed frame's submission",
            $"{delays.Min():0.0}",
            $"{delays.Median():0.0}",
            $"{delays.Percentile(99):0.0}"
        );
        Table.Row(
            "trough to the very next frame",
            $"{ideal.Min():0.0}",
            $"{ideal.Median():0.0}",
            $"{ideal.Percentile(99):0.0}"
        );
        Choosing();
    }

    private static void Choosing()
    {
        var random = new SeededRandom(1);
        var features = Enumerable
            .Range(0, 200)
            .Select(_ =>
                Enumerable
                    .Range(0, 300)
                    .Select(_ => new ImageFeatures(0.3 * random.Gaussian(), random.Uniform(0.05, 0.5)))
                    .ToArray()
            )
            .ToList();
        var (chooser, times) = (new ImageChooser(features).WarmUp(), new List<double>());
        for (var batch = 0; batch < 15; batch++)
        {
            var clock = Stopwatch.StartNew();
            chooser.Refit();
            var picks = chooser.Choose(batch == 0 ? 40 : 20);
            times.Add(clock.Elapsed.TotalMilliseconds);
            foreach (var (image, _) in picks)
                chooser.Add(
                    image,
                    [
                        .. features.Select(own =>
                            (double)
                                random.Poisson(
                                    2 + (20 * Math.Max(0, own[image].Mean + (0.5 * own[image].SpatialContrast)))
                                )
                        ),
                    ]
                );
        }
        Table.Head("200 units, 300 images", "First (ms)", "Median (ms)", "Longest of the rest (ms)");
        Table.Row(
            "refit both models and choose a batch",
            $"{times[1]:0}",
            $"{times.Skip(1).Median():0}",
            $"{times.Skip(2).Max():0}"
        );
    }
}
