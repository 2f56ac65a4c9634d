using System.IO.Compression;
using Rig.Core;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Recordings;

public sealed class RecoveryTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [Long]
    [InlineData(0.0)]
    [InlineData(3.3)]
    public void AKilledRunIsRecoveredAndExported(double afterSeconds)
    {
        var run = KilledRun.Of(folder, afterSeconds);
        var recording = Recording.Open(run.Folder);
        var savedSeconds = recording.SampleCount / 10_000.0;
        Assert.True(savedSeconds > Math.Max(afterSeconds - 1, 0), $"Only {savedSeconds} s were saved.");
        // No frame is a second ahead of the samples. A run that is killed at once may have logged none.
        Assert.True(recording.Frames.Count > 0 || afterSeconds == 0, "No frame was saved.");
        Assert.DoesNotContain(recording.Frames, frame =>
            frame.OnsetSample < -10_000 || frame.OnsetSample > recording.SampleCount + 10_000
        );
        var shape = Python.Run(
            Python.With("numpy"),
            "-c",
            "import numpy, sys; print(len(numpy.load(sys.argv[1])))",
            recording.Files.Timestamps
        );
        Assert.Equal(recording.SampleCount, long.Parse(shape));
        RigCli.Succeed("export", run.Folder, "--nwb", folder["run.nwb"], "--tables", folder["tables"]);
        RigCli.Succeed("report", run.Folder);
    }

    [Fact]
    public void TornEndsAreMendedOnce()
    {
        var whole = Sample();
        var (samples, spikes) = (whole.SampleCount, whole.ReadSpikes().ToList());
        Assert.NotEmpty(spikes);
        Assert.Empty(Recovery.Run(whole.Files.Folder));
        File.WriteAllBytes(whole.Files.Samples, File.ReadAllBytes(whole.Files.Samples)[..^3]);
        File.WriteAllBytes(whole.Files.Log, File.ReadAllBytes(whole.Files.Log)[..^5]);
        Assert.Equal(3, Recovery.Run(whole.Files.Folder).Count);
        Assert.Empty(Recovery.Run(whole.Files.Folder));
        var mended = Recording.Open(whole.Files.Folder);
        Assert.Equal((samples - 1, RunOutcome.Failed), (mended.SampleCount, mended.End!.Outcome));
        Assert.Equal(spikes, mended.ReadSpikes());
        Assert.Single(mended.Damage);
    }

    [Fact]
    public void WhatIsInUseOrTooLargeIsRefused()
    {
        var about = Sample().Metadata;
        using (new RecordingWriter(folder["open"], about))
            Assert.Contains("still using", RigCli.Run("recover", folder["open"]).Error);
        using (RigClaim.Take(folder["rig.toml"]))
            Assert.Contains(
                "another process",
                Assert.Throws<DeviceException>(() => RigClaim.Take(folder["rig.toml"])).Message
            );
        RigClaim.Take(folder["rig.toml"]).Dispose();
        Assert.Contains(
            "GB free",
            Assert.Throws<InputException>(() => DiskSpace.Require(folder["new"], about.Acquisition, 1e12)).Message
        );
    }

    [Fact]
    public void FormatVersion1Opens()
    {
        var recording = Sample();
        Assert.Empty(recording.Damage);
        Assert.Equal(
            (1, "mouse 1", RunOutcome.Finished),
            (recording.Metadata.FormatVersion, recording.Annotations.Specimen.Animal, recording.End!.Outcome)
        );
        Assert.Equal(
            ["spot", "checkerboard-noise"],
            recording.All<StepStarted>().Skip(1).Select(step => step.Protocol)
        );
        Assert.Equal(
            12 + 6 + 30,
            recording.Frames.Count(frame => frame.Epoch >= 0 && frame.Marks.HasFlag(FrameMarks.Verified))
        );
        Assert.NotEmpty(recording.ReadSpikes());
        Assert.NotEmpty(recording.Figures);
        RigCli.Succeed("fit", recording.Files.Folder, "--out", folder["fits"]);
    }

    private Recording Sample()
    {
        ZipFile.ExtractToDirectory(TestData.InRepository("tests/Rig.Tests/Samples/recording-v1.zip"), folder["sample"]);
        return Recording.Open(folder["sample"]);
    }
}
