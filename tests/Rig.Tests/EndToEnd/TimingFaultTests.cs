using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

public sealed class TimingFaultTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Run_PhotodiodeDies_AlarmsWithinASecondAndLeavesLaterFramesUnverified()
    {
        const int failsAtSample = 60_000;
        var recording = SmallRig.Run(
            folder,
            "checkerboard-noise",
            SmallRig.Write(folder, "photodiode_fails_at_s = 6", cells: 0),
            1,
            "duration_s=5"
        );

        var alarm = recording.All<Note>().Single(note => note.Kind == NoteKind.Alarm);
        Assert.Contains("photodiode", alarm.Text);
        Assert.InRange(alarm.Sample, failsAtSample, failsAtSample + 10_000);
        var verified = recording
            .Frames.Where(frame => frame.Epoch == 0)
            .ToLookup(frame => frame.Marks.HasFlag(FrameMarks.Verified));
        // The fall into darkness may pass for one last frame.
        Assert.InRange(verified[true].Max(frame => frame.OnsetSample), failsAtSample - 2000, failsAtSample + 170);
        Assert.InRange(verified[false].Min(frame => frame.OnsetSample), failsAtSample - 2000, failsAtSample + 340);
        Assert.True(recording.All<EpochEnded>().First().TimingFault);
    }

    [Theory]
    [Long]
    [InlineData(false)]
    [InlineData(true)]
    public void Run_LateFrameInATrial_ShowsItAgainIfAsked(bool repeat)
    {
        // A trial is shown four times at most. With many trials and few faults, some are spoiled but none that often.
        const int repeats = 12;
        var rig = SmallRig.Write(folder, "late_frame_share = 0.0018", cells: 0);
        var recording = SmallRig.Run(
            folder,
            "contrast-series",
            rig,
            1,
            $"repeats={repeats}",
            "grey_ms=100",
            $"repeat_faults={(repeat ? "true" : "false")}"
        );

        var late = SmallRig.Truth(recording).LateFrames.ToHashSet();
        var lateFrames = recording.Frames.Where(frame => late.Contains(frame.Sequence)).ToList();
        bool Spoiled(EpochQueued epoch) =>
            lateFrames.Any(frame =>
                frame.Epoch == epoch.Epoch
                && frame.Frame > epoch.OnsetFrame
                && frame.Frame <= epoch.OnsetFrame + epoch.StimulusFrames
            );
        var epochs = recording.All<EpochQueued>().ToList();
        Assert.Contains(epochs, Spoiled);
        Assert.All(epochs.GroupBy(epoch => string.Join(' ', epoch.Conditions)), same =>
            Assert.Equal(repeats, same.Count(epoch => !repeat || !Spoiled(epoch)))
        );
    }
}
