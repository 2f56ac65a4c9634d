using System.Collections.Concurrent;
using System.Diagnostics;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Tests.Acquisition;

namespace Rig.Tests.Recordings;

/// <summary>The <c>rig</c> process, with a real stage, the stand-in for NI-DAQmx, and a disk that fails as DiskStandIn.c says.</summary>
public sealed class DiskFaultTests : IDisposable
{
    private static readonly Lazy<string> Disk = new(() => CLibrary.Compile("Recordings/DiskStandIn.c"));
    private readonly NiStandIn board = new();
    private readonly ConcurrentQueue<string> told = new();
    private readonly VirtualScreen screen;
    private readonly Process run;

    /// <summary>Starts a long white step, and waits for some of it to be on disk.</summary>
    public DiskFaultTests()
    {
        Assert.SkipUnless(VirtualScreen.IsAvailable, "These tests need Xvfb.");
        screen = new VirtualScreen(320, 240);
        run = RigCli.Start(
            [
                "run",
                "light-steps",
                "--set",
                "step_ms=500000",
                "--rig",
                board.WriteRig(),
                "--out",
                Folder,
                "--allow-no-vsync",
            ],
            [screen.Environment, .. board.Environment(), ("LD_PRELOAD", Disk.Value), ("DISK_STAND_IN", Folder)]
        );
        run.ErrorDataReceived += (_, line) => told.Enqueue(line.Data ?? "");
        run.BeginErrorReadLine();
        RigCli.WaitUntil(() => IsWhite && Recording.Open(Folder).Frames.Any(frame => frame.Epoch == 0), "the step");
    }

    private string Folder => board.Folder["run"];

    private bool IsWhite => screen.Screenshot()[^1] == 255;

    public void Dispose()
    {
        run.Kill();
        run.Dispose();
        screen.Dispose();
        board.Dispose();
    }

    [Fact]
    public void Run_DiskStalls_OutlastsAHiccupAndThenStopsWithNothingLost()
    {
        Begin("stalled");
        AwaitLine("ALARM: The disk has taken nothing");
        End("stalled");
        AwaitLine("Note: The disk works again");
        Assert.True(IsWhite);

        Begin("stalled");
        AwaitLine("ALARM: The disk has stalled");
        RigCli.WaitUntil(() => !IsWhite, "the background, while the disk is still stalled");
        Assert.False(run.HasExited);
        End("stalled");
        RequireWhole("stalled");
    }

    [Fact]
    public void Run_DiskRunsLow_StopsWithNothingLost()
    {
        Begin("low");
        AwaitLine("ALARM: The disk is nearly full");
        RequireWhole("nearly full");
    }

    [Fact]
    public void Run_DiskSuddenlyFull_SaysHowToRecoverWhatWasSaved()
    {
        var saved = Recording.Open(Folder).ReadChannel(0, 0, long.MaxValue / 2);
        Begin("full");
        AwaitLine("ALARM: The recording cannot be written: No space left");
        RequireSafeEnd();
        Assert.Contains(told, line => line.Contains($"rig recover \"{Folder}\""));
        RigCli.Succeed("recover", Folder);
        var recording = Recording.Open(Folder);
        Assert.Equal(RunOutcome.Failed, recording.End!.Outcome);
        Assert.NotEmpty(saved);
        Assert.Equal(saved, recording.ReadChannel(0, 0, long.MaxValue / 2)[..saved.Length]);
    }

    private void Begin(string fault) => File.WriteAllText($"{Folder}.{fault}", "");

    private void End(string fault) => File.Delete($"{Folder}.{fault}");

    private void AwaitLine(string start) =>
        RigCli.WaitUntil(() => told.Any(line => line.StartsWith(start, StringComparison.Ordinal)), $"'{start}'");

    private void RequireSafeEnd()
    {
        RigCli.WaitUntil(() => run.HasExited, "the process to end");
        run.WaitForExit();
        Assert.Equal((1, NiStandIn.Safe, false), (run.ExitCode, board.Log[^1], IsWhite));
    }

    private void RequireWhole(string reason)
    {
        RequireSafeEnd();
        Assert.Empty(Recovery.Run(Folder));
        var recording = Recording.Open(Folder);
        Assert.Contains(reason, recording.End!.Reason);
        Assert.Empty(recording.Damage);
        Assert.Empty(recording.All<SampleGap>());
        Assert.True(recording.FirstSample + recording.SampleCount >= recording.End.Sample);
        Assert.True(File.Exists(recording.Files.Report));
    }
}
