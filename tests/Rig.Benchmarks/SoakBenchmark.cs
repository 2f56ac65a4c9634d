using System.Diagnostics;
using Rig.Cli;
using Rig.Recordings;

namespace Rig.Benchmarks;

internal static class SoakBenchmark
{
    private const int Parts = 5;

    /// <summary>The last analysis runs while the last samples have yet to be written.</summary>
    private const double ShareBeforeAnalysis = 0.995;

    [Benchmark(
        "soak",
        "Lost samples and memory in a long run, and in its export: "
            + "soak array [minutes, in real time] | soak patch [minutes, simulated]"
    )]
    public static void Run(string[] args)
    {
        var isArray = args.FirstOrDefault("array") == "array";
        var seconds =
            60
            * (
                args.Length > 1 ? int.Parse(args[1])
                : isArray ? 20
                : 120
            );
        using var folder = new TempFolder();
        string[] what = isArray
            ? ["checkerboard-noise", "--set", $"duration_s={seconds}", "--rig", "virtual-mea252", "--realtime"]
            :
            [
                "spot",
                "--set",
                $"repeats={seconds}",
                "--set",
                "flash_ms=200",
                "--set",
                "grey_ms=800",
                "--rig",
                "virtual-patch",
            ];
        var (samples, clock) = (new FileInfo(new RecordingLayout(folder["run"]).Samples), Stopwatch.StartNew());
        // By the length of the file, so that the analysis and the report at the end are counted apart.
        var memory = Watch(["run", .. what, "--out", folder["run"], "--seed", "1"], () =>
            new FileInfo(samples.FullName) is { Exists: true } file ? file.Length : 0
        );
        var wallSeconds = clock.Elapsed.TotalSeconds;
        if (!isArray)
            ShowLiveHeap(["run", .. what, "--out", folder["again"], "--seed", "1"], folder["again"], samples.Length);

        var summary = RecordingSummary.Of(Recording.Open(folder["run"]));
        var parts = memory
            .Where(each => each.Bytes < ShareBeforeAnalysis * samples.Length)
            .GroupBy(each => Parts * each.Bytes / samples.Length, each => each.Megabytes);
        Table.Head(
            "Recorded (s)",
            "Wall time (s)",
            "Samples lost",
            "Frames verified",
            "Alarms",
            "Most memory in each fifth (MB)",
            "With the last analysis and the report",
            "NWB export (MB)"
        );
        Table.Row(
            $"{summary.Samples / summary.SampleRateHz:0}",
            $"{wallSeconds:0}",
            summary.LostSamples,
            $"{summary.Frames.Verified} of {summary.Frames.Shown}",
            summary.Alarms.Count,
            string.Join(", ", parts.Select(part => part.Max())),
            memory.Max(each => each.Megabytes),
            Watch(["export", folder["run"], "--nwb", folder["run.nwb"]], () => 0).Max(each => each.Megabytes)
        );
        summary.Alarms.ToList().ForEach(Console.WriteLine);
    }

    /// <summary>Does the run again in this process, where a full collection can tell what is really kept.</summary>
    private static void ShowLiveHeap(string[] args, string folder, long wholeBytes)
    {
        var terminal = new Terminal(TextWriter.Null, Console.Error, interactive: false, CancellationToken.None);
        var running = Task.Factory.StartNew(() => Cli.Program.Run(args, terminal), TaskCreationOptions.LongRunning);
        var samples = new RecordingLayout(folder).Samples;
        var megabytes = new List<string>();
        for (var part = 0; part < Parts; part++)
        {
            var dueBytes = wholeBytes * (part + 0.5) / Parts;
            while (!running.IsCompleted && (!File.Exists(samples) || new FileInfo(samples).Length < dueBytes))
                Thread.Sleep(20);
            GC.Collect();
            var heap = GC.GetGCMemoryInfo(GCKind.FullBlocking);
            megabytes.Add($"{heap.PromotedBytes / 1e6:0.0}");
        }
        if (running.Result != 0)
            throw new InvalidOperationException("The second run failed.");
        Table.Head("Live heap in the middle of each fifth (MB)");
        Table.Row(string.Join(", ", megabytes));
    }

    private static List<(long Bytes, long Megabytes)> Watch(string[] args, Func<long> bytesWritten)
    {
        using var rig = Process.Start(
            new ProcessStartInfo(RigProcess.Executable, args) { RedirectStandardOutput = true }
        )!;
        var (output, memory) = (rig.StandardOutput.ReadToEndAsync(), new List<(long, long)>());
        for (; !rig.WaitForExit(250); rig.Refresh())
        {
            try
            {
                memory.Add((bytesWritten(), rig.WorkingSet64 / 1_000_000));
            }
            catch (InvalidOperationException)
            {
                // It has just ended.
            }
        }
        return rig.ExitCode == 0
            ? memory
            : throw new InvalidOperationException($"rig {args[0]} failed. {output.Result}");
    }
}
