using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Tests.Acquisition;

namespace Rig.Tests.Recordings;

/// <summary>
/// The <c>rig</c> process, with a real stage, the stand-in for NI-DAQmx, and a disk that fails as DiskStandIn.c says.
/// </summary>
[Long]
public sealed class DiskFaultTests : IDisposable
{
    private readonly NiStandIn board = new();
    private readonly VirtualScreen screen;

    public DiskFaultTests()
    {
        Assert.SkipUnless(VirtualScreen.IsAvailable, "These tests need Xvfb.");
        screen = new VirtualScreen(320, 240);
    }

    private string Folder => board.Folder["run"];

    private FaultyDisk Disk => new(Folder);

    private bool IsWhite => screen.Screenshot()[^1] == 255;

    public void Dispose()
    {
        screen.Dispose();
        board.Dispose();
    }

    [Fact]
    public void Run_DiskStalls_OutlastsAHiccupAndThenStopsWithNothingLost()
    {
        using var run = StartLongStep();
        Disk.Stall();
        AwaitLine(run, "ALARM: The disk has taken nothing");
        Disk.Heal();
        AwaitLine(run, "Note: The disk works again");
        Assert.True(IsWhite);

        Disk.Stall();
        AwaitLine(run, "ALARM: The disk has stalled");
        run.WaitUntil(() => !IsWhite, "the background, while the disk is still stalled");
        Assert.False(run.HasExited);
        Disk.Heal();
        RequireWhole(run, "stalled");
    }

    [Fact]
    public void Run_DiskRunsLow_StopsWithNothingLost()
    {
        using var run = StartLongStep();
        Disk.RunLow();
        AwaitLine(run, "ALARM: The disk is nearly full");
        RequireWhole(run, "nearly full");
    }

    [Fact]
    public void Run_DiskSuddenlyFull_SaysHowToRecoverWhatWasSaved()
    {
        using var run = StartLongStep();
        var saved = Recording.Open(Folder).ReadChannel(0, 0, long.MaxValue / 2);
        Disk.Fill();
        AwaitLine(run, "ALARM: The recording cannot be written: No space left");
        RequireSafeEnd(run);
        Assert.Contains($"rig recover \"{Folder}\"", run.ErrorSoFar);
        RigCli.Succeed("recover", Folder);
        var recording = Recording.Open(Folder);
        Assert.Equal(RunOutcome.Failed, recording.End!.Outcome);
        Assert.NotEmpty(saved);
        Assert.Equal(saved, recording.ReadChannel(0, 0, long.MaxValue / 2)[..saved.Length]);
    }

    /// <summary>Starts a long white step, and waits for some of it to be on disk.</summary>
    private ChildProcess StartLongStep()
    {
        string[] step = ["run", "light-steps", "--set", "step_ms=500000"];
        var run = RigCli.Start(
            [.. step, "--rig", board.WriteRig(), "--out", Folder, "--allow-no-vsync"],
            [screen.Environment, .. board.Environment(), .. Disk.Environment]
        );
        run.WaitUntil(() => IsWhite && Recording.Open(Folder).Frames.Any(frame => frame.Epoch == 0), "the step");
        return run;
    }

    private static void AwaitLine(ChildProcess run, string start) =>
        run.WaitUntil(() => $"\n{run.ErrorSoFar}".Contains($"\n{start}"), $"'{start}'");

    private void RequireSafeEnd(ChildProcess run)
    {
        var status = run.Finish().Status;
        Assert.Equal((1, NiStandIn.Safe, false), (status, board.Log[^1], IsWhite));
    }

    private void RequireWhole(ChildProcess run, string reason)
    {
        RequireSafeEnd(run);
        Assert.Empty(Recovery.Run(Folder));
        var recording = Recording.Open(Folder);
        Assert.Contains(reason, recording.End!.Reason);
        Assert.Empty(recording.Damage);
        Assert.Empty(recording.All<SampleGap>());
        Assert.True(recording.FirstSample + recording.SampleCount >= recording.End.Sample);
        Assert.True(File.Exists(recording.Files.Report));
    }
}
