using Rig.Cli.Commands;
using Rig.Core.Files;
using Rig.Core.Rigs;
using Rig.Experiments.Analyses;
using Rig.Models.Fields;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Tests.Days;

/// <summary>Days that are made with <c>rig run --day</c>, where each run opens the rig anew.</summary>
public sealed class DayRunTests : IDisposable
{
    private static readonly string[] OneSpot = ["--set", "repeats=1", "--set", "grey_ms=100"];

    private readonly TempFolder folder = new();
    private int runs;

    public void Dispose() => folder.Dispose();

    [Fact]
    [Long]
    public void Placement_ContinuedByLaterRuns_KeepsItsUnitsAndFieldsAndRefitsAlone()
    {
        var rig = SmallRig.Write(folder, "kinds = 'linear'", cells: 3);
        var mapping = Run(rig, "checkerboard-noise", "--cell", "p1", "--set", "duration_s=40");
        var cells = DemoScore.Match(mapping, SmallRig.Truth(mapping));
        Assert.Equal(3, cells.Count);

        var other = Run(rig, "spot", ["--cell", "p2", .. OneSpot]);
        Assert.Empty(Knowledge.From(other).All<ReceptiveField>());
        Assert.NotEqual(SmallRig.Truth(mapping).Cells[0].XUm, SmallRig.Truth(other).Cells[0].XUm);

        // Mapped again, each id has the field of the same true cell. Only a new placement is learnt, which
        // takes 4 s, so the units come at the start of one run and after the last stimulus of the other.
        var again = Run(rig, "checkerboard-noise", "--cell", "p1", "--set", "duration_s=40");
        Assert.InRange(FirstUnitsSample(again), 0, 10_000);
        Assert.InRange(FirstUnitsSample(other), 40_000, 50_000);
        Assert.Equal(
            cells.Select(cell => (cell.Unit.Id, cell.Cell.XUm)).Order(),
            DemoScore.Match(again, SmallRig.Truth(again)).Select(cell => (cell.Unit.Id, cell.Cell.XUm)).Order()
        );

        // The image models need the fields of the run before, which this run must have kept for itself.
        string[] brief =
        [
            "--set",
            "image_count=40",
            "--set",
            "repeats=3",
            "--set",
            "grey_ms=200",
            "--set",
            "size_px=128",
        ];
        var images = Run(rig, "flashed-images", brief);
        Directory.Move(images.Files.Folder, folder["alone"]);
        var live = images.Fits.Where(fit => fit is { Model: "image-ln", Verdict: FitRecord.Good }).ToList();
        var refitted = RigCli.Succeed("fit", folder["alone"], "--json").Json["fits"]!.AsArray();
        Assert.All(live, fit =>
        {
            var same = refitted.Single(f => (string?)f!["model"] == fit.Model && (int)f["unit"]! == fit.Unit)!;
            Assert.All(fit.Values, value =>
                Assert.Equal(value.Value, (double)same["values"]![value.Key]!, 1e-3 * (1 + Math.Abs(value.Value)))
            );
        });
    }

    [Fact]
    [Long]
    public void Placement_WhoseUnitsAreDamaged_IsNotContinued()
    {
        var rig = SmallRig.Write(folder, cells: 3);
        Run(rig, "spot", ["--cell", "p1", .. OneSpot]);
        var bytes = File.ReadAllBytes(folder["day/cell-1.units"]);
        File.WriteAllBytes(folder["day/cell-1.units"], bytes[..^20]);

        var result = RigCli.Succeed(["run", "spot", "--rig", rig, "--day", folder["day"], .. OneSpot]);
        Assert.Contains("ALARM: The placement's units cannot be taken up", result.Error);
        Assert.Equal(["p1", "p2"], Day.Open(folder["day"]).Cells.Select(cell => cell.Name));
    }

    [Fact]
    [Long]
    public void Cell_ContinuedByALaterRun_HasItsAmplifierLightAndGroupFromTheFirstSample()
    {
        var calibration = TestData.InRepository("tests/Rig.Tests/Samples/light-calibration-v1.json");
        var rig = SmallPatchRig.Write(folder, simulation: $"[light]\ncalibration = '{calibration}'");
        Run(rig, "set-amplifier", "--set", "mode=voltage-clamp", "--set", "holding_mv=-45", "--group", "drug");
        Run(rig, "set-light", "--set", "background=0.25", "--set", "filters=nd1", "--set", "adapt_s=0.1");
        var spot = Run(rig, "spot", OneSpot);

        var amplifier = spot.All<AmplifierState>().Single();
        Assert.Equal((AmplifierMode.VoltageClamp, -45), (amplifier.Mode, amplifier.Holding));
        var epoch = spot.All<EpochQueued>().First(queued => queued.Scene.Layers.Count > 0);
        Assert.Equal(0.25, spot.Metadata.Display.Background);
        Assert.Equal(0.25, epoch.Scene.Background, 6);
        Assert.Equal(["nd1"], epoch.Light!.Filters);
        Assert.Equal("drug", spot.Annotations.GroupOf(epoch.Epoch));
    }

    [Fact]
    [Long]
    public void NewCell_InAScript_MovesItsRunAndIsRefusedAfterAStimulus()
    {
        var rig = SmallPatchRig.Write(folder);
        const string flash = "await rig.Present(new Spot(100, 1).For(50.Ms()));";
        Run(rig, folder.Write("first.csx", $"rig.Centre = new PointUm(30, 40); {flash}"), "--cell", "c7");
        var continued = Run(rig, folder.Write("flash.csx", flash));
        var next = Run(rig, folder.Write("next.csx", $"await rig.NewCell(); {flash}"));

        Assert.Equal(30, continued.All<Inheritance>().Last().CentreXUm);
        Assert.Equal(0, next.All<Inheritance>().Last().CentreXUm);
        Assert.Equal("c8", next.Annotations.Label("cell"));
        Assert.Equal([("c7", 2), ("c8", 1)], Day.Open(folder["day"]).Cells.Select(c => (c.Name, c.Runs.Count)));
        Assert.NotEqual(SmallRig.Truth(continued).Cells[0].XUm, SmallRig.Truth(next).Cells[0].XUm);

        var plan = folder.Write("late.toml", "[[step]]\nprotocol = 'spot'\n[[step]]\nprotocol = 'new-cell'");
        var refused = RigCli.Run("run", plan, "--rig", rig, "--day", folder["day"], "--out", folder["day/late"]);
        Assert.Equal(2, refused.Status);
        Assert.Contains("late.toml:3: a run belongs to one cell", refused.Error);
        Assert.False(Directory.Exists(folder["day/late"]));
    }

    [Fact]
    public void Group_OfARunWithNoDay_IsStored()
    {
        string[] run = ["run", "spot", "--rig", SmallPatchRig.Write(folder), "--out", folder["alone"], .. OneSpot];
        RigCli.Succeed([.. run, "--group", "wash"]);

        Assert.Equal("wash", Recording.Open(folder["alone"]).Annotations.GroupOf(0));
    }

    [Theory]
    [InlineData("--new-cell", "name one with --day")]
    [InlineData("--day DAY --out ELSEWHERE", "directly inside")]
    [InlineData("--day FILE", "exists already")]
    public void Flags_ThatDoNotMakeADay_AreRefused(string flags, string cause)
    {
        folder.Write("FILE", "");
        var arguments = flags.Split(' ').Select(word => word.StartsWith('-') ? word : folder[word]);
        var result = RigCli.Run(["run", "spot", "--rig", SmallPatchRig.Write(folder), .. arguments]);

        Assert.Equal(2, result.Status);
        Assert.Contains(cause, result.Error);
    }

    private static long FirstUnitsSample(Recording recording)
    {
        using var log = File.OpenRead(recording.Files.Log);
        return LogReader.Read(log, onDamage: null).OfType<UnitList>().First().Sample;
    }

    private Recording Run(string rig, string what, params string[] more)
    {
        runs++;
        var output = OutputFile.FirstFree(folder["day/run"]);
        RigCli.Succeed([
            "run",
            what,
            "--rig",
            rig,
            "--day",
            folder["day"],
            "--out",
            output,
            "--seed",
            $"{runs}",
            .. more,
        ]);
        return Recording.Open(output);
    }
}
