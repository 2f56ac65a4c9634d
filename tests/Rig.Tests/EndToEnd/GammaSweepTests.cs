using Rig.Core;
using Rig.Core.Rigs;
using Rig.Experiments.Calibration;
using Rig.Hosting;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Tests.Stimuli;

namespace Rig.Tests.EndToEnd;

public sealed class GammaSweepTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [Long]
    [InlineData("fast", 2.2, 0.2, 21, "")]
    [InlineData("inverted", 1.0, 1.0, 140, "flip_x = true\nrotation_deg = 30\ncentre_x_px = 11")]
    [InlineData("slow", 2.8, 2.0, 45, "background = 0.1")]
    [InlineData("drifting", 1.6, 0, 5, "")]
    [InlineData("noisy", 2.0, 0.5, 21, "")]
    [InlineData("pulsed", 2.4, 1.0, 33, "")]
    public void Calibrate_UnknownDisplay_IsLinearWithinHalfAPercent(
        string sensor,
        double gamma,
        double saturation,
        int latencyMs,
        string display
    )
    {
        var simulation = $"""
            photodiode = '{sensor}'
            display_gamma = {gamma}
            display_saturation = {saturation}
            latency_ms = {latencyMs}
            """;
        var rig = SmallRig.Write(folder, simulation, display, calibrated: false, cells: 0);
        var json = RigCli.Succeed("calibrate", "gamma", "--rig", rig, "--out", folder["gamma.json"], "--json").Json;

        double Light(int level) => (1 + saturation) / (Math.Pow(level / 255.0, -gamma) + saturation);
        var error = GammaFileTests.WorstError(json, Light);
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{sensor}: {100 * error:0.00}% off; the check says {json["check_error_percent"]}"
        );
        Assert.InRange(error, 0, 0.005);
        Assert.InRange((double)json["check_error_percent"]!, 0.05, 0.5);
    }

    [Theory]
    [InlineData("photodiode = 'ac-coupled'", "AC-coupled")]
    [InlineData("photodiode_fails_at_s = 0", "dark")]
    [InlineData("photodiode_fails_at_s = 20", "dark")]
    public void Calibrate_UnfitSensor_SaysSoAndSavesNothing(string simulation, string cause)
    {
        var result = RigCli.Run(
            "calibrate",
            "gamma",
            "--rig",
            SmallRig.Write(folder, simulation, cells: 0),
            "--out",
            folder["gamma.json"]
        );
        Assert.Equal((1, false), (result.Status, File.Exists(folder["gamma.json"])));
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    public void Read_SensorAtItsRail_IsCalledSaturated()
    {
        using var rig = Open();
        var sweep = new SweepTrace([0.25, 0.5, 0.75], 60);
        var trial = Measurement.Take(
            rig.Pipeline,
            experiment =>
                experiment.Present(
                    TestLight.Field(experiment, sweep.Steps, sweep.Step, null).For(sweep.Step * sweep.Steps.Count),
                    tail: 300.Ms()
                ),
            TestContext.Current.CancellationToken
        );
        var trace = trial.Trace("photodiode");

        Assert.Equal(0.5, sweep.Read(trial, trace)[1], 0.01);
        var clipped = trace with { Values = [.. trace.Values.Select(volts => Math.Min(volts, 1.4f))] };
        Assert.Contains("saturated", Assert.Throws<SensorException>(() => sweep.Read(trial, clipped)).Problem);
    }

    [Fact]
    public void Sweep_Always_LightsOnlyTheMarker()
    {
        using var rig = Open("flip_y = true\nrotation_deg = 20");
        var marker = new MarkerDescription { WidthPx = 4, HeightPx = 4 };
        var scenes = new List<EpochQueued>();
        rig.Pipeline.Logged += record => scenes.AddRange(record is EpochQueued epoch ? [epoch] : []);
        new PhotodiodeSweep(rig.Pipeline, marker, TestContext.Current.CancellationToken).MeasureLinearity();

        var layer = scenes.Single().Scene.Layers.Single();
        var (column, row) = rig.Pipeline.Screen.ToPixels(new PointUm(layer.XUm.At(0), layer.YUm.At(0)));
        Assert.Equal((2, 2), (Math.Round(column, 3), Math.Round(row, 3)));
        Assert.Equal(
            (30, 30, 20),
            ((int)layer.Aperture.WidthUm.At(0), (int)layer.Aperture.HeightUm.At(0), (int)layer.AngleDeg.At(0))
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Meter_ReadingWhatIsShown_SurvivesMistakesAndChangesOfRange(bool perChannel)
    {
        using var rig = Open(calibrated: false);
        double[] shown = [];
        rig.Pipeline.Logged += record =>
            shown = record is EpochQueued { Scene: var scene }
                ? [.. scene.Layers[0].Colour.Select(track => scene.Background * (1.0 + track.At(0)))]
                : shown;
        double[] gammas = perChannel ? [1.5, 2, 2.2] : [2, 2, 2];
        var asked = 0;
        string Meter(string prompt) =>
            (++asked, 0.1 + (500 * shown.ZipExactly(gammas, Math.Pow).Sum())) switch
            {
                (5, _) => "9999",
                (6, _) => "b",
                (9, _) => "oops",
                (_, > 400 and var nanowatts) => $"{nanowatts / 1000} µW",
                (_, var nanowatts) => $"{nanowatts} nW",
            };
        var curves = new MeterSweep(
            rig.Pipeline,
            Meter,
            folder["readings.txt"],
            TestContext.Current.CancellationToken
        ).Calibrate(perChannel);

        Assert.Equal(perChannel ? 3 : 1, curves.Count);
        Assert.All(curves.ZipExactly(gammas[..curves.Count]), pair =>
            Assert.Equal(Math.Pow(100 / 255.0, pair.Second), pair.First.Light[100], 0.001)
        );
        Assert.All(curves, curve => Assert.InRange(curve.CheckErrorPercent!.Value, 0, 0.5));
        Assert.Equal(curves[0].Light, GammaReadings.Read(folder["readings.txt"])[0].Light);
    }

    [Fact]
    public void Meter_InputEndsEarly_KeepsWhatWasTyped()
    {
        using var rig = Open(calibrated: false);
        using var typed = new StringReader("0.5\n1,5\n");
        var sweep = new MeterSweep(
            rig.Pipeline,
            _ => typed.ReadLine(),
            folder["readings.txt"],
            TestContext.Current.CancellationToken
        );
        Assert.Throws<InputException>(() => sweep.Calibrate(perChannel: false));
        Assert.Equal("level\tlight\n0\t0.5\n8\t1.5\n", File.ReadAllText(folder["readings.txt"]));
    }

    private OpenRig Open(string display = "", bool calibrated = true) =>
        OpenRig.Open(
            RigFile.Load(SmallRig.Write(folder, "", display, calibrated, cells: 0)),
            new DeviceOptions(1, HideMarker: true),
            tell: _ => { },
            CancellationToken.None
        );
}
