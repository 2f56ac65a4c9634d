using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Faults;

/// <summary>A disk that fails ends one run, and is never taken for bad input.</summary>
public sealed class DiskErrorTests : IDisposable
{
    private readonly TempFolder folder = new();

    public DiskErrorTests() => Assert.SkipUnless(FaultyDisk.IsAvailable, "These tests need Linux and a C compiler.");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("full", "No space left")]
    [InlineData("failed", "Input/output error")]
    [InlineData("low", "the disk has 0 GB free")]
    [Long]
    public void Run_DiskIsFaultyBeforehand_FailsAndIsNoBadInput(string fault, string cause)
    {
        var disk = new FaultyDisk(folder["disk"]);
        Action begin = fault switch
        {
            "full" => disk.Fill,
            "failed" => disk.Fail,
            _ => disk.RunLow,
        };
        begin();

        var result = Rig(disk, "run", "spot", "--rig", SmallPatchRig.Write(folder), "--out", folder["disk/run"]);
        Assert.True(result.Status == 1, result.Error);
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    [Long]
    public void Export_ToADiskThatFails_FailsAndIsNoBadInput()
    {
        var recording = SmallRig.Run(folder, "spot", SmallPatchRig.Write(folder), seed: 1, "repeats=1");
        var disk = new FaultyDisk(folder["disk"]);
        Directory.CreateDirectory(disk.Folder);
        disk.Fail();

        foreach (var format in new[] { "--tables", "--nwb" })
        {
            var result = Rig(disk, "export", recording.Files.Folder, format, folder["disk/out"]);
            Assert.True(result.Status == 1, result.Error);
            Assert.Contains("Input/output error", result.Error);
            Assert.DoesNotContain("fault in Rig", result.Error);
        }
    }

    [Fact]
    public void Run_IntoAPathThatCannotExist_IsBadInput()
    {
        var rig = SmallPatchRig.Write(folder);
        foreach (var output in new[] { Path.Combine(rig, "run"), folder[new string('x', 300)] })
        {
            var result = RigCli.Run("run", "spot", "--rig", rig, "--out", output);
            Assert.True(result.Status == 2, result.Error);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(9)]
    public void Run_ImageOrLargeMovieCannotBeStored_FailsAndLeavesAWholeRecording(int megapixelFrames)
    {
        var script = folder.Write(
            "blocked.csx",
            $$"""
            await rig.Wait(100.Ms());
            System.IO.File.WriteAllText(@"{{folder["run/images"]}}", "A file has taken the folder's name.");
            var pixels = Enumerable.Range(0, {{megapixelFrames}} * 1_000_000).Select(i => 1f + (i % 2));
            await rig.Present(new Picture(new LinearImage("stripes", 1000, 1000, [.. pixels]), 6).For(100.Ms()));
            """
        );
        var result = RigCli.Run("run", script, "--rig", SmallPatchRig.Write(folder), "--out", folder["run"]);

        FaultAssert.FailedWithOneAlarm(result, "The recording cannot be written");
        var recording = FaultAssert.FailedAndWhole(folder["run"], "The recording cannot be written");
        Assert.DoesNotContain(recording.All<EpochQueued>(), epoch => epoch.Scene.ImageHashes().Any());
    }

    [Fact]
    [Long]
    public async Task Serve_DiskFailsAndHeals_EndsOneRunAndRecordsTheNext()
    {
        FaultyDisk? disk = null;
        using var rig = new ServedRig(
            lab => SmallPatchRig.Write(lab, umPerPx: 12),
            environment: lab =>
            {
                disk = new FaultyDisk(lab["recordings"]);
                return disk.Environment;
            }
        );
        var endless = new
        {
            name = "light-steps",
            settings = new { step_ms = 500_000 },
            record = true,
        };
        var first = await rig.Post("start", endless);
        await rig.Until(state => (double?)state["progress"] > 0);

        disk!.Fail();
        var failed = await rig.Get($"runs/{first["id"]}");
        Assert.Equal("failed", (string?)failed["outcome"]);
        var alarms = (await rig.Get("state"))["alarms"]!.ToJsonString();
        Assert.Contains("The recording cannot be written", alarms);
        var refusal = await Assert.ThrowsAsync<HttpRequestException>(() => rig.Post("start", endless));
        Assert.NotEqual(System.Net.HttpStatusCode.BadRequest, refusal.StatusCode);

        disk.Heal();
        var second = await rig.Post(
            "start",
            new
            {
                name = "spot",
                settings = new { repeats = 1 },
                record = true,
            }
        );
        var finished = await rig.Get($"runs/{second["id"]}");
        Assert.Equal("finished", (string?)finished["outcome"]);
        var recording = Recording.Open(rig.Folder[$"recordings/{finished["recording"]}"]);
        Assert.Empty(recording.All<SampleGap>());
        Assert.True(recording.FirstSample + recording.SampleCount >= recording.End!.Sample);
    }

    private static CliResult Rig(FaultyDisk disk, params string[] args)
    {
        using var process = RigCli.Start(args, disk.Environment);
        return process.Finish();
    }
}
