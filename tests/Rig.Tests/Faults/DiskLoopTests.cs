using System.Globalization;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Faults;

/// <summary>The disk is no part of the closed loop, and yet no sample is stored without its scene.</summary>
[Long]
public sealed class DiskLoopTests : IDisposable
{
    private const int TrialsInStall = 4;

    private readonly TempFolder folder = new();

    public DiskLoopTests() => Assert.SkipUnless(FaultyDisk.IsAvailable, "These tests need Linux and a C compiler.");

    private string Output => folder["run"];

    /// <summary>The onset of each trial so far, which the script writes down on a disk that works.</summary>
    private double[] Onsets =>
        File.Exists(folder["onsets"])
            ? [.. File.ReadLines(folder["onsets"]).Select(line => double.Parse(line, CultureInfo.InvariantCulture))]
            : [];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Run_DiskStalled_GoesOnChoosingAndShowingNewImagesAndLosesNothing()
    {
        var disk = new FaultyDisk(Output);
        using var run = StartLoop(disk);
        disk.Stall();
        AwaitMoreTrials(run);
        disk.Heal();
        folder.Write("enough", "");
        var result = run.Finish();

        Assert.True(result.Status == 0, result.Error);
        var recording = Recording.Open(Output);
        Assert.Equal(Onsets.Length, ImagesShown(recording).Distinct().Count());
        Assert.Empty(recording.All<SampleGap>());
        Assert.True(recording.FirstSample + recording.SampleCount > Onsets[^1]);
    }

    [Fact]
    public void Run_KilledWhileAnImageWaitsForTheDisk_HasNoSampleWithoutItsScene()
    {
        // Only the images stall, so nothing but Rig's own rule can hold the samples back.
        var images = new FaultyDisk(Path.Combine(Output, "images"));
        using var run = StartLoop(images);
        images.Stall();
        AwaitMoreTrials(run);
        run.Kill();
        run.Finish();
        images.Heal();

        RigCli.Succeed("recover", Output);
        var recording = Recording.Open(Output);
        var storedScenes = ImagesShown(recording).Count;
        Assert.InRange(storedScenes, 1, Onsets.Length - 1);
        var endSample = recording.FirstSample + recording.SampleCount;
        Assert.InRange(endSample, Onsets[0], Onsets[storedScenes]);
    }

    /// <summary>Reads back each epoch's image, and gives their hashes.</summary>
    private static List<string> ImagesShown(Recording recording) =>
        [.. recording.All<EpochQueued>().Select(epoch => recording.ReadImage(epoch.Scene.ImageHashes().Single()).Hash)];

    private void AwaitMoreTrials(ChildProcess run)
    {
        var before = Onsets.Length;
        run.WaitUntil(() => Onsets.Length >= before + TrialsInStall, "trials while the disk is stalled");
    }

    /// <summary>Starts a loop that makes each trial, with a new image, once the last has its response.</summary>
    private ChildProcess StartLoop(FaultyDisk disk)
    {
        var script = folder.Write(
            "loop.csx",
            $$"""
            for (var i = 0; !System.IO.File.Exists(@"{{folder["enough"]}}"); i++)
            {
                var image = new LinearImage("ramp", 2, 1, [1, i + 2]);
                var trial = await rig.Present(new Picture(image, 100).For(100.Ms()), tail: 50.Ms());
                rig.Note($"{trial.SpikeCount(0.Ms(), 100.Ms())} spikes");
                System.IO.File.AppendAllText(@"{{folder["onsets"]}}", $"{trial.OnsetSample}\n");
            }
            """
        );
        var rig = SmallPatchRig.Write(folder, umPerPx: 12);
        var run = RigCli.Start(
            ["run", script, "--rig", rig, "--out", Output, "--realtime", "--renderer", "reference"],
            disk.Environment
        );
        run.WaitUntil(() => Onsets.Length >= 2 && Recording.Open(Output).All<EpochEnded>().Count() >= 2, "two trials");
        return run;
    }
}
