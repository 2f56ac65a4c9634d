using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;

namespace Rig.Tests.EndToEnd;

public sealed class LightTests : IDisposable
{
    // What the sample calibration gives a rod at full light: 2517.06 photons/µm²/s on 0.5 µm².
    private const double FullRod = 1258.53;
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("photons", 43_177, 16_826, 16_787, 3_392)]
    [InlineData("energy", 40_346, 17_347, 16_521, 2_980)]
    public void Calibrate_RealOledAndCurves_IsWithinOnePercentOfTheReference(
        string units,
        double rod,
        double l,
        double m,
        double s
    )
    {
        (string Name, string File, double Rate)[] cells =
        [
            ("rod", "rod", rod),
            ("l", "l-cone", l),
            ("m", "m-cone", m),
            ("s", "s-cone", s),
        ];
        var rates = RigCli
            .Succeed([
                "calibrate",
                "light",
                TestData.Real("calibration/oled-spectrum.txt"),
                "--spectrum-in",
                units,
                "--power-nw",
                "6.3",
                "--spot-um",
                "500",
                "--species",
                "primate",
                "--side",
                "photoreceptor",
                "--json",
                .. cells.Select(cell =>
                    $"--photoreceptor={cell.Name}={TestData.Real($"calibration/primate-{cell.File}.txt")}"
                ),
            ])
            .Json["rstar_per_s"]!;
        Assert.All(cells, cell => Assert.Equal(1, (double)rates[cell.Name]! / cell.Rate, 0.01));
    }

    [Theory]
    [InlineData("density", "400 3\n600 1")]
    [InlineData("transmission", "400 0.005\n600 0.015")]
    [InlineData("percent", "400 0.5\n600 1.5")]
    public void Calibrate_NarrowLineThroughAFilter_SavesTheRatesWorkedByHand(string units, string filter)
    {
        Assert.Equal(
            0,
            Calibrate(
                "--filter",
                $"grey={folder.Write("f.txt", filter)}",
                "--filters-in",
                units,
                "--out",
                folder["l.json"],
                "--photoreceptor",
                "own=500",
                "--area-um2",
                "own=2"
            ).Status
        );
        var saved = LightCalibration.Read(folder["l.json"]);
        var level = saved.Through(saved.Filters);
        Assert.Equal(0.01, level.MwPerM2, 1e-5);
        Assert.Equal(25.17 * 2, level.RstarPerS["own"], 0.2);
        Assert.Equal(25.17 * 0.87, level.RstarPerS["rod"], 0.1);
    }

    [Theory]
    [InlineData("--filter", "nd=-1", "from 0 to 12")]
    [InlineData("--filter", "none=1", "no filter may be called")]
    [InlineData("--photoreceptor", "uv=360", "--area-um2 uv=")]
    [InlineData("--area-um2", "l=1", "choose from rod, m, s")]
    [InlineData("--from-nm", "600", "no light")]
    public void Calibrate_BadFlag_IsRefused(string flag, string value, string cause)
    {
        var result = Calibrate(flag, value);
        Assert.Equal(2, result.Status);
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    public void Run_PlanThatSetsLevels_StoresThemWithEachEpochAndReportsThem()
    {
        var plan = folder.Write(
            "plan.toml",
            """
            [[step]]
            protocol = "set-light"
            background_rstar_per_s = 50
            adapt_s = 0.2
            [[step]]
            protocol = "set-light"
            background = 0.25
            filters = "none"
            adapt_s = 0.2
            """
        );
        var recording = SmallRig.Run(folder, plan, CalibratedRig());
        var epochs = recording.All<EpochQueued>().ToList();
        Assert.Equal(["nd1", "none"], epochs.Select(epoch => LightLevel.Name(epoch.Light!.Filters)));
        Assert.Equal(500 / FullRod, epochs[0].Scene.Background, 1e-5);
        Assert.Equal(50, epochs[0].Light!.RstarPerS["rod"], 1e-3);
        Assert.Equal(0.25, epochs[1].Light!.MwPerM2, 1e-6);
        Assert.Equal(2, recording.Metadata.Light!.Filters.Count);
        Assert.Contains(">315<", File.ReadAllText(recording.Files.Report));
    }

    [Fact]
    public void Run_Script_SetsFiltersAndStoresAStimulusOwnBackground()
    {
        var script = folder.Write(
            "s.csx",
            """
            rig.Filters = ["ND2"];
            rig.SetBackground(1, "m");
            await rig.Present(new Stimulus(100.Ms()) { Background = rig.Background / 2 });
            """
        );
        var light = SmallRig.Run(folder, script, CalibratedRig()).All<EpochQueued>().Single().Light!;
        Assert.Equal(["nd2"], light.Filters);
        Assert.Equal(0.5, light.RstarPerS["m"], 1e-5);
    }

    [Theory]
    [InlineData("background_rstar_per_s=500", "reached with filters none (background 0.397)")]
    [InlineData("background_rstar_per_s=0.1", "reached with filters nd1 + nd2 (background 0.0795)")]
    [InlineData("background_rstar_per_s=5000", "no combination")]
    [InlineData("filters=nd3", "no filter 'nd3'")]
    [InlineData("filters=['nd1','nd1']", "listed twice")]
    public void Run_ImpossibleLevel_IsRefusedBeforeAnyLight(string setting, string cause)
    {
        var result = RigCli.Run("run", "set-light", "--rig", CalibratedRig(), "--out", folder["run"], "--set", setting);
        Assert.Equal((2, false), (result.Status, Path.Exists(folder["run"])));
        Assert.Contains(cause, result.Error);
    }

    [Theory]
    [InlineData(0.8, "only +25%")]
    [InlineData(0.02, "only 11 drive levels")]
    public void Check_AwkwardLevel_Warns(double background, string warning) =>
        Assert.Contains(
            warning,
            RigCli
                .Succeed(
                    "check",
                    "set-light",
                    "--rig",
                    SmallRig.Write(folder, calibrated: false),
                    "--set",
                    $"background={background}"
                )
                .Out
        );

    [Fact]
    public void Check_RateOnARigWithNoCalibration_SaysHowToMakeOne() =>
        Assert.Contains(
            "rig calibrate light",
            RigCli
                .Run("check", "set-light", "--rig", SmallRig.Write(folder), "--set", "background_rstar_per_s=10")
                .Error
        );

    private string CalibratedRig()
    {
        var calibration = TestData.InRepository("tests/Rig.Tests/Samples/light-calibration-v1.json");
        return SmallRig.Write(folder, $"[light]\ncalibration = '{calibration}'\nfilters = 'nd1'", cells: 1);
    }

    /// <summary>1 mW/m² in a line at 500 nm.</summary>
    private CliResult Calibrate(params string[] flags) =>
        RigCli.Run([
            "calibrate",
            "light",
            folder.Write("line.txt", "499.9 0\n500.1 1\n500.3 0"),
            "--spectrum-in",
            "energy",
            "--power-nw",
            "0.785398",
            "--spot-um",
            "1000",
            "--species",
            "mouse",
            "--side",
            "ganglion",
            .. flags,
        ]);
}
