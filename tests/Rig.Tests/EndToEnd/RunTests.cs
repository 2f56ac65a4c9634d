using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

public sealed class RunTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [Long]
    [InlineData(false)]
    [InlineData(true)]
    public void Run_CtrlC_LeavesAValidRecording(bool realTime)
    {
        using var rig = RigCli.Start([
            "run",
            "checkerboard-noise",
            "--rig",
            SmallRig.Write(folder),
            "--out",
            folder["run"],
            "--set",
            "duration_s=3000",
            .. realTime ? ["--realtime"] : Array.Empty<string>(),
        ]);
        var files = new RecordingLayout(folder["run"]);
        rig.WaitUntil(
            () =>
                File.Exists(files.Samples) && Recording.Open(files.Folder).Frames.Count(frame => frame.Epoch == 0) > 30,
            "the noise"
        );
        RigCli.Interrupt(rig);
        Assert.Equal(1, RigCli.Finish(rig).Status);

        var recording = Recording.Open(files.Folder);
        var summary = RecordingSummary.Of(recording);
        Assert.Equal((false, RunOutcome.Stopped), (summary.Complete, recording.End!.Outcome));
        Assert.Empty(recording.Damage);
        Assert.Equal(summary.Frames.Verified, recording.All<EpochEnded>().Single().FramesShown);
        Assert.Equal(-1, recording.Frames[^1].Epoch);
        Assert.True(recording.SampleCount > recording.Frames[^1].OnsetSample);
        Assert.True(File.Exists(files.Report));
    }

    [Fact]
    [Long]
    public void Run_WithoutOpenGl_UsesTheReferenceRasteriserAndSaysSo()
    {
        using var rig = RigCli.Start(
            [
                "run",
                "checkerboard-noise",
                "--rig",
                SmallRig.Write(folder),
                "--out",
                folder["run"],
                "--set",
                "duration_s=1",
                "--json",
            ],
            ("SDL_VIDEO_DRIVER", "dummy")
        );
        var result = RigCli.Finish(rig);
        Assert.Equal((0, "reference"), (result.Status, (string)result.Json["renderer"]!));
        Assert.Contains("no OpenGL", result.Error);
    }

    [Fact]
    public void Run_LateAndSkippedFrames_AreEachLoggedWithTheirTimes()
    {
        var rig = SmallRig.Write(folder, "late_frame_share = 0.01\nskipped_frame_share = 0.01\nlatency_ms = 30");
        var recording = SmallRig.Run(folder, "checkerboard-noise", rig, 1, "duration_s=15");
        var (truth, last) = (SmallRig.Truth(recording), recording.Frames[^1].Sequence);
        IEnumerable<long> Marked(FrameMarks mark) =>
            recording.Frames.Where(frame => frame.Marks.HasFlag(mark)).Select(frame => frame.Sequence);

        Assert.NotEmpty(Marked(FrameMarks.Skipped));
        Assert.NotEmpty(Marked(FrameMarks.Late));
        Assert.Equal(truth.SkippedFrames.Where(frame => frame <= last), Marked(FrameMarks.Skipped));
        Assert.Equal(truth.LateFrames.Where(frame => frame <= last), Marked(FrameMarks.Late));
        Assert.Equal(300, recording.Frames[0].OnsetSample, 2.0);
        Assert.True(recording.All<EpochEnded>().Single().TimingFault);
    }

    [Fact]
    public void Run_WithoutAPhotodiode_MarksEveryFrameUnverified()
    {
        var recording = SmallRig.Run(
            folder,
            "checkerboard-noise",
            SmallRig.Write(folder, "late_frame_share = 0", marker: false),
            1,
            "duration_s=2"
        );
        Assert.Equal(new FrameCounts(120, 0, 0, 0), RecordingSummary.Of(recording).Frames);
        Assert.Equal(2, RecordedTrialSeconds(recording), 0.02);
        Assert.Contains("unverified", File.ReadAllText(recording.Files.Report));
    }

    [Fact]
    public void Report_OfUsersText_KeepsItText()
    {
        RigCli.Succeed(
            "run",
            "checkerboard-noise",
            "--rig",
            SmallRig.Write(folder),
            "--out",
            folder["run"],
            "--set",
            "duration_s=1",
            "--cell",
            "<script>\"c1\""
        );
        var page = RigCli.Succeed("report", folder["run"]).Out.Trim();
        Assert.EndsWith("report-2.html", page);
        Assert.Contains("&lt;script&gt;&quot;c1&quot;", File.ReadAllText(page));
    }

    private static double RecordedTrialSeconds(Recording recording) =>
        Rig.Experiments.RecordedTrials.Read(recording).Single().EndSeconds;
}
