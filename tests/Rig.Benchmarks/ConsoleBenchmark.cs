using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json.Nodes;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Benchmarks;

internal static class ConsoleBenchmark
{
    [Benchmark(
        "console",
        "Live updates, lost samples and the time to stop, with virtual-mea252 in real time: console [seconds]"
    )]
    public static void Run(string[] args) => Measure(double.Parse(args.FirstOrDefault("60"))).GetAwaiter().GetResult();

    private static async Task Measure(double seconds)
    {
        using var rig = new ServedRig(_ => "virtual-mea252");
        Table.Head(
            "Client",
            "Updates a second",
            "Longest wait (ms)",
            "Samples lost",
            "Alarms",
            "Stop to background (ms)"
        );
        foreach (var watched in new[] { false, true })
        {
            var run = await rig.Post("start", new { name = "checkerboard-noise", record = true });
            await rig.Until(state => (double?)state["progress"] > 0);
            await rig.Post("notes", new { text = "start" });
            var (clock, arrivals) = (Stopwatch.StartNew(), new List<double>());
            using var socket = new ClientWebSocket { Options = { Proxy = null } };
            await (watched ? socket.ConnectAsync(rig.Live, default) : Task.Delay(TimeSpan.FromSeconds(seconds)));
            for (var buffer = new byte[1 << 20]; watched && clock.Elapsed.TotalSeconds < seconds; )
            {
                if ((await socket.ReceiveAsync(buffer, default)).EndOfMessage)
                    arrivals.Add(clock.Elapsed.TotalMilliseconds);
            }

            // The note is stamped with the sample clock before the stop is even sent, so the time is an upper bound.
            await rig.Post("notes", new { text = "stop" });
            JsonNode state = await rig.Post("stop"),
                outcome = await rig.Get($"runs/{run["id"]}");
            var recording = Recording.Open(rig.Folder[$"recordings/{outcome["recording"]}"]);
            var background = recording.Frames.SkipWhile(frame => frame.Epoch < 0).First(frame => frame.Epoch < 0);
            var stopMs =
                1000
                * (background.OnsetSample - recording.All<Annotation>().Last().Sample)
                / recording.Metadata.Acquisition.SampleRateHz;
            Table.Row(
                watched ? "one" : "none",
                $"{arrivals.Count / seconds:0.0}",
                $"{arrivals.Skip(1).Zip(arrivals, (a, b) => a - b).DefaultIfEmpty().Max():0}",
                recording.All<SampleGap>().Sum(gap => gap.Count),
                string.Join(" ", state["alarms"]!.AsArray().Select(alarm => alarm!["text"])),
                $"{stopMs:0}"
            );
        }
    }
}
