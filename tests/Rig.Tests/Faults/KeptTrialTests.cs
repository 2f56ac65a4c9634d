namespace Rig.Tests.Faults;

/// <summary>What the trials that a protocol keeps hold in memory, and what they read back from the disk.</summary>
public sealed class KeptTrialTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("rig.BeginSearch();", 0)]
    [InlineData("", 1)]
    [Long]
    public void OldTrial_SamplesAreGoneFromTheDisk_IsWholeInASearchAndOtherwiseAFaultOfTheDisk(string start, int status)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows cannot move a file that is being written.");
        var samples = new Rig.Recordings.RecordingLayout(folder["run"]).Samples;

        // Two channels at 50 kHz fill the 8 MB that trials keep in memory in 42 s.
        var rig = SmallPatchRig.Write(folder, "voltage-clamp", umPerPx: 12);
        File.WriteAllText(rig, File.ReadAllText(rig).Replace("sample_rate_hz = 10000", "sample_rate_hz = 50000"));
        var script = folder.Write(
            "old.csx",
            $$"""
            {{start}}
            var first = await rig.Wait(100.Ms());
            var current = first.Electrode().Values;
            await rig.Wait(45.Seconds());
            System.IO.File.Move(@"{{samples}}", @"{{samples}}.away");
            try
            {
                if (!first.Electrode().Values.SequenceEqual(current))
                    throw new Exception("The trial has changed.");
            }
            finally
            {
                System.IO.File.Move(@"{{samples}}.away", @"{{samples}}");
            }
            """
        );
        var result = RigCli.Run("run", script, "--rig", rig, "--out", folder["run"], "--renderer", "reference");

        Assert.True(result.Status == status, result.Error);
        Assert.Equal(status == 1, result.Error.Contains("continuous.dat: there is no such file"));
    }

    [Fact]
    public void Trials_OfEqualStimuli_ShareOneSceneAndOthersDoNot()
    {
        var script = folder.Write(
            "share.csx",
            """
            var trials = await rig.Present(new[] { 100, 101, 100 }.Select(size => new Spot(size, 1).For(50.Ms())));
            return trials.Select(trial => ReferenceEquals(trial.Epoch.Scene, trials[0].Epoch.Scene)).ToArray();
            """
        );
        var recording = SmallRig.Run(folder, script, SmallPatchRig.Write(folder));
        Assert.Equal("[true,false,true]", recording.All<Rig.Recordings.Log.StepEnded>().Single().ResultJson);
    }
}
