using System.Diagnostics;
using Rig.Display.Stage;
using Rig.Experiments.Running;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Benchmarks;

internal static class StageBenchmark
{
    [Benchmark(
        "stage",
        "Noise in a real window (Xvfb) while the controlling process churns its heap. "
            + "Takes the seconds; 600 by default."
    )]
    public static void Run(string[] args)
    {
        var seconds = args is [var given] ? int.Parse(given) : 600;
        using var folder = new TempFolder();
        using var screen = new VirtualScreen(800, 600);
        Environment.SetEnvironmentVariable(screen.Environment.Name, screen.Environment.Value);
        var file = RigFile.Load(
            folder.Write(
                "window.toml",
                $$"""
                display = { width_px = 800, height_px = 600, um_per_px = 7.5, refresh_hz = 60, marker = {} }
                stage.port = {{VirtualScreen.FreePort()}}
                acquisition.kind = "none"
                """
            )
        );
        Table.Head(
            "Controller",
            "Frames",
            "Late and logged",
            "Intervals over 1.5 frames",
            "Baseline: a bare timer's late ticks",
            "Controller's collections",
            "Stage's collections in epochs"
        );
        Measure(file, folder["quiet"], Math.Min(60, seconds), churn: false);
        Measure(file, folder["churn"], seconds, churn: true);
        TimeKill(file, folder["kill"], screen);
    }

    [Benchmark(
        "timer",
        "How many ticks of a 60 Hz timer with the stage's priority, and no work, come half a frame late. "
            + "Takes the seconds."
    )]
    public static void Timer(string[] args)
    {
        Scheduling.RaiseThisThread();
        var (clock, late) = (Stopwatch.StartNew(), 0);
        for (var tick = 1; tick <= 60 * int.Parse(args.FirstOrDefault("60")); tick++)
        {
            StageWindow.SleepPrecisely((tick / 60.0) - clock.Elapsed.TotalSeconds);
            var missed = (int)Math.Round((60 * clock.Elapsed.TotalSeconds) - tick);
            (late, tick) = (late + Math.Sign(missed), tick + missed);
        }
        Console.WriteLine(late);
    }

    private static void Measure(RigFile file, string output, int seconds, bool churn)
    {
        using var rig = OpenRig.Open(
            file,
            new DeviceOptions(1, AllowNoVsync: true),
            tell: _ => { },
            CancellationToken.None
        );
        var noise = Procedure.Load("checkerboard-noise", [$"duration_s={seconds}", "update_hz=60"]);
        var (collections, live) = (GC.CollectionCount(0), new object[200_000]);
        // The timer has a process of its own, which this one's collections cannot stop.
        var timer = Task.Run(() => RigProcess.Output(Environment.ProcessPath!, "timer", $"{seconds}").Trim());
        using (var writer = rig.StartRecording(output, noise, 1, new Specimen()))
        using (var run = new Run(rig.Pipeline, 1))
        {
            // About 100 MB a second, much of it long-lived, so that collections are frequent and of every generation.
            run.Execute(noise.Protocol, writer, () =>
            {
                for (var i = 0; churn && i < 20_000; i++)
                    live[Random.Shared.Next(live.Length)] = new byte[500];
            });
        }
        var frames = Recording.Open(output).Frames.Where(frame => frame.Epoch >= 0).ToList();
        var late = frames.Count(frame => frame.Marks.HasFlag(FrameMarks.Late));
        Table.Row(
            churn ? "churning" : "quiet",
            frames.Count,
            $"{late} ({100.0 * late / frames.Count:0.###}%)",
            frames
                .Zip(frames.Skip(1))
                .Count(pair => pair.Second.OnsetSample - pair.First.OnsetSample > 1.5 * 1000 / 60),
            timer.Result,
            GC.CollectionCount(0) - collections,
            ((RemoteStage)rig.Pipeline.Stage).CollectionsInEpochs
        );
    }

    private static void TimeKill(RigFile file, string output, VirtualScreen screen)
    {
        using var run = Process.Start(
            new ProcessStartInfo(
                RigProcess.Executable,
                [
                    "run",
                    "light-steps",
                    "--set",
                    "step_ms=60000",
                    "--rig",
                    file.Path,
                    "--out",
                    output,
                    "--allow-no-vsync",
                ]
            )
            {
                RedirectStandardError = true,
            }
        )!;
        SpinWait.SpinUntil(() => screen.Screenshot()[^1] == 255, 30_000);
        var clock = Stopwatch.StartNew();
        run.Kill();
        SpinWait.SpinUntil(() => screen.Screenshot()[^1] != 255, 30_000);
        Console.WriteLine(
            $"\nFrom killing the controlling process to the background: {clock.Elapsed.TotalSeconds:0.00} s"
        );
    }
}
