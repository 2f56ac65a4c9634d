using System.Diagnostics;
using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Benchmarks;

/// <summary>What a stalled disk does to a closed loop and to Stop, in a real <c>rig serve</c>.</summary>
/// <remarks>
/// Runs with and without the stall alternate, and are otherwise the same. Both times are read from the recording's
/// frames, as the photodiode saw them, and so include the virtual display's latency.
/// </remarks>
internal sealed class StallBenchmark : IDisposable
{
    private const double RateHz = 10_000;
    private const double BytesPerSecond = 2 * sizeof(short) * RateHz;
    private const double RefreshMs = 1000 / 60.0;

    // Each trial has a new image, which is made only once the last trial has its response.
    private const string Loop = """
        var spikes = 0;
        for (var i = 0; ; i++)
        {
            var pixels = Enumerable.Range(0, 128 * 128).Select(pixel => 1f + ((pixel + spikes) % (i + 2)));
            var picture = new Picture(new LinearImage("stripes", 128, 128, [.. pixels]), 5);
            var trial = await rig.Present(picture.For(100.Ms()), tail: 50.Ms());
            spikes = trial.SpikeCount(0.Ms(), 150.Ms());
        }
        """;

    private static readonly TimeSpan Stall = TimeSpan.FromSeconds(2);

    private readonly ServedRig rig;
    private readonly HashSet<string> recordingsSeen = [];

    private StallBenchmark() => rig = new ServedRig(WriteLab, environment: lab => DiskOf(lab).Environment);

    private FaultyDisk Disk => DiskOf(rig.Folder);

    [Benchmark("stall", "The gap between closed-loop trials, and Stop, with the disk stalled for 2 s: stall [rounds]")]
    public static void Run(string[] args)
    {
        using var benchmark = new StallBenchmark();
        benchmark.Measure(rounds: int.Parse(args.FirstOrDefault("10"))).GetAwaiter().GetResult();
    }

    public void Dispose() => rig.Dispose();

    private static FaultyDisk DiskOf(TempFolder lab) => new(lab["recordings"]);

    private static string WriteLab(TempFolder lab)
    {
        lab.Write("stimuli/loop.csx", Loop);
        return SmallPatchRig.Write(lab, simulation: "late_frame_share = 0");
    }

    private async Task Measure(int rounds)
    {
        var working = new Results("working");
        var stalled = new Results($"stalled for {Stall.TotalSeconds} s");

        // The first run compiles the code that the others use.
        await MeasureGaps(stalls: false, new Results(""));
        await MeasureStop(stalls: false, new Results(""));
        for (var round = 0; round < rounds; round++)
        {
            await MeasureGaps(stalls: false, working);
            await MeasureGaps(stalls: true, stalled);
            await MeasureStop(stalls: false, working);
            await MeasureStop(stalls: true, stalled);
        }

        Table.Head(
            "Disk",
            "Trials",
            "Gap, median (ms)",
            "Gap, longest (ms)",
            "Stop to background, median (ms)",
            "Stop, longest (ms)",
            "Samples lost"
        );
        foreach (var results in new[] { working, stalled })
        {
            Table.Row(
                results.Name,
                results.GapsMs.Count,
                $"{results.GapsMs.Median():0}",
                $"{results.GapsMs.Max():0}",
                $"{results.StopsMs.Median():0}",
                $"{results.StopsMs.Max():0}",
                results.LostSamples
            );
        }
    }

    /// <summary>Notes every gap between two trials that overlaps the stall, or the same time with no stall.</summary>
    private async Task MeasureGaps(bool stalls, Results results)
    {
        var run = await Start(new { name = "loop", record = true });
        var fromSeconds = run.Clock.Seconds;
        await HoldDisk(stalls);
        var toSeconds = run.Clock.Seconds;
        await Task.Delay(TimeSpan.FromSeconds(1));
        await rig.Post("stop");

        var recording = await Finish(run, results);
        var onsets = recording.Frames.Where(frame => frame is { Epoch: >= 0, Frame: 0 }).ToList();
        var gapFrames = recording.All<EpochEnded>().ToDictionary(end => end.Epoch, end => end.GapFrames);
        foreach (var onset in onsets.Skip(1))
        {
            var gapMs = gapFrames[onset.Epoch] * RefreshMs;
            var endSeconds = (onset.OnsetSample - recording.FirstSample) / RateHz;
            if (endSeconds > fromSeconds && endSeconds - (gapMs / 1000) < toSeconds)
                results.GapsMs.Add(gapMs);
        }
    }

    /// <summary>Writes a note during the stall, as an operator might, and then presses Stop.</summary>
    private async Task MeasureStop(bool stalls, Results results)
    {
        var run = await Start(
            new
            {
                name = "light-steps",
                settings = new { step_ms = 500_000 },
                record = true,
            }
        );
        var held = HoldDisk(stalls);
        await Task.Delay(Stall / 4);
        var noted = rig.Post("notes", new { text = "The cell looks tired." });
        await Task.Delay(Stall / 8);
        var stopSeconds = run.Clock.Seconds;
        await Task.WhenAll(rig.Post("stop"), noted, held);

        var recording = await Finish(run, results);
        var background = recording.Frames.SkipWhile(frame => frame.Epoch < 0).First(frame => frame.Epoch < 0);
        var backgroundSeconds = (background.OnsetSample - recording.FirstSample) / RateHz;
        results.StopsMs.Add(1000 * (backgroundSeconds - stopSeconds));
    }

    private async Task HoldDisk(bool stalls)
    {
        if (stalls)
            Disk.Stall();
        await Task.Delay(Stall);
        Disk.Heal();
    }

    /// <summary>Starts a run, and returns once it has shown something.</summary>
    private async Task<StartedRun> Start(object request)
    {
        var id = (await rig.Post("start", request))["id"]!;
        string? folder = null;
        await rig.Until(_ =>
        {
            folder ??= NewRecording();
            return folder is not null && Recording.Open(folder).Frames.Any(frame => frame.Epoch >= 0);
        });
        return new StartedRun(id, folder!, new RecordingClock(new RecordingLayout(folder!).Samples));
    }

    private string? NewRecording()
    {
        if (!Directory.Exists(Disk.Folder))
            return null;
        var begun = Directory.GetDirectories(Disk.Folder, "sources", SearchOption.AllDirectories);
        return Path.GetDirectoryName(begun.FirstOrDefault(recordingsSeen.Add));
    }

    private async Task<Recording> Finish(StartedRun run, Results results)
    {
        await rig.Get($"runs/{run.Id}");

        // The report is drawn in the background, and must not take the next run's processor.
        await rig.Until(_ => File.Exists(new RecordingLayout(run.Folder).Report));
        var recording = Recording.Open(run.Folder);
        results.LostSamples += recording.All<SampleGap>().Sum(gap => gap.Count);
        return recording;
    }

    private sealed record StartedRun(JsonNode Id, string Folder, RecordingClock Clock);

    private sealed record Results(string Name)
    {
        public List<double> GapsMs { get; } = [];

        public List<double> StopsMs { get; } = [];

        public long LostSamples { get; set; }
    }

    /// <summary>The time since a recording's first sample, set by its growing file when that is least behind.</summary>
    private sealed class RecordingClock
    {
        private const double SettingSeconds = 0.5;

        private readonly Stopwatch clock = Stopwatch.StartNew();
        private readonly double aheadSeconds;

        public RecordingClock(string samplesPath)
        {
            while (clock.Elapsed.TotalSeconds < SettingSeconds)
            {
                var savedSeconds = new FileInfo(samplesPath).Length / BytesPerSecond;
                aheadSeconds = Math.Max(aheadSeconds, savedSeconds - clock.Elapsed.TotalSeconds);
                Thread.Sleep(1);
            }
        }

        public double Seconds => clock.Elapsed.TotalSeconds + aheadSeconds;
    }
}
