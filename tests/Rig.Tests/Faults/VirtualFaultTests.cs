using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Faults;

/// <summary>A <c>rig run</c> on a virtual rig, whose devices are unplugged on the way.</summary>
public sealed class VirtualFaultTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("source")]
    [InlineData("stage")]
    public void Run_DeviceUnplugged_FailsWithOneAlarmAndAWholeRecording(string device)
    {
        var cables = new VirtualCables(folder);
        var result = Run(
            cables,
            $$"""
            await rig.Wait(500.Ms());
            Unplug("{{device}}");
            while (true)
                await rig.Present(new Field(1).For(1.Seconds()));
            """
        );

        var cause = $"The simulated {device} is unplugged";
        FaultAssert.FailedWithOneAlarm(result, cause);
        var recording = FaultAssert.FailedAndWhole(folder["run"], cause);
        Assert.True(recording.FirstSample + recording.SampleCount >= recording.End!.Sample);
        Assert.Equal(recording.All<EpochQueued>().Count(), recording.All<EpochEnded>().Count());
    }

    [Fact]
    [Long]
    public void Run_PhotodiodeUnpluggedAndPutBack_IsAnAlarmAndVerifiesFramesAgainByItself()
    {
        var result = Run(
            new VirtualCables(folder),
            """
            async Task<bool> IsVerified() => (await rig.Present(new Field(1).For(200.Ms()))).Verified;
            async Task<bool> Becomes(bool verified)
            {
                var waited = System.Diagnostics.Stopwatch.StartNew();
                while (await IsVerified() != verified && waited.Elapsed.TotalSeconds < 60) { }
                await rig.Wait(3.Seconds());
                return await IsVerified();
            }
            var before = await IsVerified();
            Unplug("photodiode");
            var during = await Becomes(verified: false);
            Unplug("");
            return new[] { before, during, await Becomes(verified: true) };
            """
        );

        Assert.True(result.Status == 0, result.Error);
        var recording = Recording.Open(folder["run"]);
        Assert.Equal("[true,false,true]", recording.All<StepEnded>().Single().ResultJson);
        var alarm = Assert.Single(recording.All<Note>(), note => note.Kind == NoteKind.Alarm);
        Assert.Contains("The photodiode no longer sees", alarm.Text);
        Assert.Contains("The photodiode sees the frame marker again", result.Error);
    }

    private CliResult Run(VirtualCables cables, string body)
    {
        var script = folder.Write(
            "unplug.csx",
            $$"""
            void Unplug(string device) => System.IO.File.WriteAllText(@"{{cables.Path}}", device);
            {{body}}
            """
        );
        var rig = SmallPatchRig.Write(folder, simulation: $"late_frame_share = 0\n{cables.Setting}", umPerPx: 12);
        return RigCli.Run(
            "run",
            script,
            "--rig",
            rig,
            "--out",
            folder["run"],
            "--seed",
            "1",
            "--renderer",
            "reference"
        );
    }
}
