using Rig.Core.Files;
using Rig.Experiments;
using Rig.Recordings;

namespace Rig.Tests.EndToEnd;

public sealed class LightCrafterRunTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("bit_depth = 5", "", "skips bit planes")]
    [InlineData("bit_depth = 7", "", "skips bit planes")]
    [InlineData("bit_depth = 8, patterns_per_frame = 3", "", "at most 2 patterns")]
    [InlineData("bit_depth = 1", "", "code = \"binary\"")]
    [InlineData("bit_depth = 4", "gamma = 'probe.json'", "corrupt")]
    public void Run_ImpossiblePatternMode_IsRefusedWithTheReason(string mode, string display, string reason)
    {
        var result = RigCli.Run("run", "chirp", "--rig", WriteRig(mode, display), "--out", folder["run"]);
        Assert.Equal(2, result.Status);
        Assert.Contains(reason, result.Error);
    }

    [Theory]
    [InlineData("bit_depth = 1", "binary", 24)]
    [InlineData("bit_depth = 2", "levels", 12)]
    [InlineData("bit_depth = 4, patterns_per_frame = 4", "levels", 4)]
    public void Run_EpochEndingWithinARefresh_HasEveryFrameTimed(string mode, string code, int patterns)
    {
        var recording = Run(WriteRig(mode, code: code), "duration_s=0.5125", "update_hz=240");
        var (summary, trial) = (RecordingSummary.Of(recording), RecordedTrials.Read(recording).Single());
        Assert.Equal(new FrameCounts(31, 31, 0, 0), summary.Frames);
        Assert.Equal(31 / 60.0, summary.StimulusSeconds, 1e-9);
        Assert.Equal(0.5125, trial.StimulusEndSeconds, 0.0003);
        Assert.All(Enumerable.Range(0, 30 * patterns), frame =>
            Assert.Equal(frame / (60.0 * patterns), trial.FrameSeconds(frame), 0.0003)
        );
    }

    [Fact]
    [Long]
    public void Check_PerfectProjectorOfFourBits_PassesWithoutACalibration() =>
        RigCli.Succeed("check", "--rig", WriteRig("bit_depth = 4"));

    [Fact]
    public void Run_NoiseFasterThanTheRefresh_FindsTheField()
    {
        var recording = Run(WriteRig("bit_depth = 8"), "duration_s=40", "update_hz=120", "check_um=80");
        var cell = SmallRig.Truth(recording).Cells.Single();
        var field = RecordingSummary.Of(recording).Units.MaxBy(unit => unit.Spikes)!.Rf;
        Assert.NotNull(field);
        Assert.InRange(double.Hypot(field.XUm - cell.XUm, field.YUm - cell.YUm), 0, 25);
    }

    [Fact]
    public void Render_InPatternMode_GivesOnePatternAFrame()
    {
        // The chirp goes from full light to dark at 3 s.
        string[] common =
        [
            "render",
            "chirp",
            "--rig",
            WriteRig("bit_depth = 4"),
            "--frames",
            "1079:1081",
            "--renderer",
            "reference",
        ];
        RigCli.Succeed([.. common, "--as", "drive", "--out", folder["drive.npy"]]);
        var (drive, shape) = Npy.Read<int>(folder["drive.npy"]);
        Assert.Equal([2, 1140, 912], shape);
        Assert.Equal([255, 0], drive.Chunk(1140 * 912).Select(frame => frame.Distinct().Single()));
    }

    private Recording Run(string rig, params string[] settings)
    {
        RigCli.Succeed([
            "run",
            "checkerboard-noise",
            "--rig",
            rig,
            "--out",
            folder["run"],
            "--seed",
            "1",
            "--renderer",
            "reference",
            "--set",
            "size_um=1120",
            .. settings.SelectMany(setting => new[] { "--set", setting }),
        ]);
        return Recording.Open(folder["run"]);
    }

    private string WriteRig(string mode, string display = "", string code = "levels")
    {
        folder.Write("probe.json", """{ "probes": [{ "si_units": "um", "contact_positions": [[0, 0]] }] }""");
        return folder.Write(
            "projector.toml",
            $$"""
            [display]
            width_px = 912
            height_px = 1140
            um_per_px = 40
            refresh_hz = 60
            diamond_shift = "odd"
            lightcrafter = { {{mode}} }
            marker = { code = "{{code}}" }
            {{display}}
            [acquisition]
            kind = "virtual"
            sample_rate_hz = 10000
            probe = "probe.json"
            [detection]
            sort = false
            [simulation]
            cells = 1
            late_frame_share = 0
            offset = [300, -140]
            """
        );
    }
}
