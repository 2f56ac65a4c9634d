using System.Text.Json.Nodes;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Stimuli.Calibration;

namespace Rig.Tests.Stimuli;

public sealed class GammaFileTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Read_FormatVersion1_Opens()
    {
        var table = GammaTable.Read(TestData.InRepository("tests/Rig.Tests/Samples/gamma-v1.json"));
        Assert.Equal((1, 0.39), (table.FormatVersion, table.CheckErrorPercent));
        Assert.Equal(new DateTimeOffset(2025, 3, 31, 7, 30, 0, TimeSpan.Zero), table.Measured);
        Assert.Equal(127.5, table.DriveFor(0.25), 0.01);
    }

    [Fact]
    public void Calibrate_RealProjectorTable_IsLinearWithinHalfAPercent()
    {
        var path = TestData.Real("calibration/projector-gamma.txt");
        double[] amps = [.. File.ReadLines(path).Select(line => double.Parse(line.Split('\t', ' ')[2]))];
        var json = RigCli.Succeed("calibrate", "gamma", path, "--out", folder["gamma.json"], "--json").Json;

        Assert.InRange(
            WorstError(json, level => (amps[level] + amps[256 + level]) / (amps[255] + amps[511])),
            0,
            0.005
        );
        var table = GammaTable.Read(folder["gamma.json"]);
        Assert.All(new[] { (0.25, 100.8), (0.5, 160.6), (0.75, 211.1) }, point =>
            Assert.Equal(point.Item2, table.DriveFor(point.Item1), 0.3)
        );
        Assert.InRange(table.CheckErrorPercent!.Value, 0.1, 0.7);
        Assert.Equal(DateTime.Now, table.Measured!.Value.LocalDateTime, TimeSpan.FromHours(1));
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(folder["gamma.png"])[1..4]);
    }

    [Fact]
    public void Calibrate_RealRampThatFalls_GivesItBackRising()
    {
        var path = TestData.Real("calibration/oled-correction-ramp.txt");
        var drive = RigCli.Succeed("calibrate", "gamma", path, "--ramp", "--out", folder["gamma.json"], "--json").Json[
            "drive"
        ]!.AsArray();
        int[] levels = [.. drive.Select(level => (int)level!)];
        Assert.Equal(levels.Order(), levels);
        var ramp = File.ReadAllLines(path);
        Assert.Equal((256, 256), (ramp.Length, levels.Length));
        Assert.All(ramp.Index().Skip(1), row => Assert.Equal(255 * double.Parse(row.Item), levels[row.Index], 1.0));
    }

    [Theory]
    [InlineData("", "{0}\t{2}", 1)]
    [InlineData("", "{1} {1} -{2} nA", 1)]
    [InlineData("", "{0},{1},{2}", 5)]
    [InlineData("", "{0} {2}", 10)]
    [InlineData("", "{2}", 1)]
    [InlineData("", "{2}", 15)]
    [InlineData("power (nW),level\n", "{2},{0}", 15)]
    public void Calibrate_EachLayout_InvertsACurveThatIsNoPowerLaw(string header, string row, int every)
    {
        static double Light(int level) => (level / 255.0) - (0.04 * double.SinPi(2 * level / 255.0));
        var rows = Enumerable
            .Range(0, 256)
            .Where(level => level % every == 0)
            .Select(level => string.Format(row, level, level / 255.0, 3 + (70 * Light(level))));
        var json = RigCli
            .Succeed(
                "calibrate",
                "gamma",
                folder.Write("t.txt", header + string.Join('\n', rows)),
                "--out",
                folder["g.json"],
                "--json"
            )
            .Json;
        Assert.InRange(WorstError(json, Light), 0, 0.005);
    }

    [Fact]
    public void Read_ColumnsByChannel_GivesThreeCurves()
    {
        var rows = Enumerable
            .Range(0, 256)
            .Select(level => $"{level},{Math.Pow(level, 3)},{level * level},{2 * level}");
        var curves = GammaReadings.Read(folder.Write("t.csv", "level,blue,green,red\n" + string.Join('\n', rows)));
        Assert.Equal([0.2, 0.04, 0.008], curves.Select(curve => curve.Light[51]));
    }

    [Fact]
    public void Read_SweepsThatDisagree_SaysByHowMuch()
    {
        var rows = ((double[])[0, 0.03]).SelectMany(bow =>
            Enumerable.Range(0, 256).Select(level => $"{level} {(level / 255.0) + (bow * double.SinPi(level / 255.0))}")
        );
        Assert.Equal(
            3,
            GammaReadings.Read(folder.Write("t.txt", string.Join('\n', rows)))[0].CheckErrorPercent!.Value,
            0.05
        );
    }

    [Fact]
    public void Fit_AnyReadings_RisesFromZeroToOne()
    {
        var random = new SeededRandom(1);
        for (var round = 0; round < 200; round++)
        {
            var (gain, noise, every) = (random.Gaussian(), random.Uniform(0, 10), 1 + random.Below(15));
            var light = GammaCurve
                .Fit(
                    Enumerable
                        .Range(0, 1 + (255 / every))
                        .Select(i => (i * every, gain * ((i * every) + (noise * random.Gaussian()))))
                )!
                .Light;
            Assert.Equal((0, 1), (light[0], light[^1]));
            Assert.Equal(light.Order(), light);
        }
    }

    [Theory]
    [InlineData("0 1\n255 2", "at least 5")]
    [InlineData("level\n0\n64\n128\n192\n255", "none of readings")]
    [InlineData("0 1\n64 1\n128 1\n192 1\n255 1", "reads the same")]
    [InlineData("0 1\n25 2\n50 3\n75 4\n100 5", "from 0 to 100")]
    [InlineData("0 1\n64 2\n128 3\n192 4\n1023 5", "t.txt:5")]
    [InlineData("0 1\n64 2\n128 30\n192 4\n255 5", "t.txt:3")]
    [InlineData("0 1 1\n64 2 3\n128 3 4\n192 4 5\n255 5 6", "add a header")]
    public void Read_BadTable_NamesTheCause(string text, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => GammaReadings.Read(folder.Write("t.txt", text))).Message
        );

    /// <summary>How far the printed drive levels' light is from a straight line, as a share of full light.</summary>
    internal static double WorstError(JsonNode json, Func<int, double> light)
    {
        Assert.Equal(256, json["drive"]!.AsArray().Count);
        return json["drive"]!.AsArray().Select((level, step) => Math.Abs(light((int)level!) - (step / 255.0))).Max();
    }
}
