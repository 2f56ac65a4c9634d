using System.Buffers.Binary;
using System.IO.Hashing;
using Rig.Cli.Commands;
using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.EyeMovements;
using Rig.Stimuli.Images;
using SkiaSharp;

namespace Rig.Tests.EndToEnd;

/// <summary>Tables, images and plans as labs have them. Each is read rightly, or refused with a remedy.</summary>
public sealed class AwkwardInputTests : IDisposable
{
    private static readonly int[] Levels = [.. Enumerable.Range(0, 18).Select(step => 15 * step)];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("time (ms)\n1500\n2250\n")]
    [InlineData("time_us\n1500000\n2250000\n")]
    [InlineData("1.5 2.25\n")]
    [InlineData("1.5,2.25")]
    public void Times_InAnotherUnitOrInARow_AreReadAsSeconds(string text) =>
        Assert.Equal([1.5, 2.25], EventTimes.Read(folder.Write("times.csv", text)));

    [Theory]
    [InlineData("time\n")]
    [InlineData("\n")]
    public void Times_OfASilentCell_AreNone(string text) =>
        Assert.Empty(EventTimes.Read(folder.Write("times.csv", text)));

    [Fact]
    public void Flicker_WithItsSpikesInMs_CountsThemInTheirFrames()
    {
        var stimulus = Write("stimulus.txt", ["1", "-1", "2", "0"]);
        var frames = Write("frames.txt", ["0", "0.1", "0.2", "0.3"]);
        var spikes = Write("spikes.txt", ["time (ms)", "110", "120", "350"]);

        var data = new FlickerFiles(stimulus, frames, spikes).Read(runningFrames: 4, frozenFrames: 0);

        Assert.Equal([0, 2, 0, 1], data.Counts);
    }

    [Fact]
    public void Table_OfOneHugeLine_IsRefusedByItsLength()
    {
        var path = folder.Write("line.txt", string.Concat(Enumerable.Repeat("1 ", 1 << 20)));

        Assert.Contains("2,097,152 characters", Refusal(() => NumberTable.Read(path, maxColumns: 1)));
    }

    [Fact]
    public void EyeTrace_WithDegreesInItsColumnsNames_IsRefused()
    {
        var path = folder.Write("eye.csv", "t,x_deg,y_deg\n0.000,0.1,0.2\n0.005,0.1,0.3\n");

        Assert.Contains("positions are in 'deg'", Refusal(() => EyeTable.Read(path)));
    }

    [Theory]
    [InlineData("level,Lv,x,y")]
    [InlineData("level,Y,x,y")]
    public void Gamma_FromAColorimeter_IsTheCurveOfItsLuminance(string header)
    {
        var rows = Levels.Select(level => $"{level},{LightAt(level)},{0.31 + (level * 1e-5)},0.33");

        var curve = Assert.Single(GammaReadings.Read(Write("meter.csv", [header, .. rows])));

        Assert.Equal(LightAt(120), curve.Light[120], tolerance: 0.005);
    }

    [Fact]
    public void Gamma_WithAnEmptyLineInPlaceOfAReading_IsRefusedAtThatLine()
    {
        var path = Write("gap.txt", Levels.Select(level => level == 60 ? "" : $"{LightAt(level)}"));

        Assert.Contains("gap.txt:5: the line is empty", Refusal(() => GammaReadings.Read(path)));
    }

    [Fact]
    public void Gamma_OfARampWithoutItsFlag_SaysThatItMayBeOne()
    {
        var path = Write("ramp.txt", Enumerable.Range(0, 256).Select(level => $"{Math.Pow(level / 255.0, 1 / 2.2)}"));

        var result = RigCli.Succeed("calibrate", "gamma", path, "--out", folder["gamma.json"], "--json");

        Assert.Contains("needs --ramp", result.Json["notes"]!.ToString());
    }

    [Theory]
    [InlineData("400 0\n500 8\n600 2\n>>>>>End Processed Spectral Data<<<<<\n")]
    [InlineData("0 400\n8 500\n2 600\n")]
    public void Spectrum_WithAnEndMarkOrItsWavelengthsSecond_IsRead(string text) =>
        Assert.Equal(5, Spectrum.Read(folder.Write("spectrum.txt", text)).At(550));

    [Fact]
    public void PhyLabels_InTheFileOfEarlyPhy_AreRead()
    {
        folder.Write("phy/cluster_groups.csv", "cluster_id\tgroup\n0\tgood\n1\tnoise\n");

        Assert.Equal("noise", PhyLabels.Read(folder["phy"])[1]);
    }

    [Theory]
    [InlineData("protocol = 'flashed-images'\nimages = \"C:\\Users\\lab\"", "in 'single quotes'")]
    [InlineData("protocol = 'flashed-images'\nimages = \"stim\\nature\"", "in 'single quotes'")]
    [InlineData("protocol = 'spot'\nrepeats = 100000\ncontrast = [0,1,2,3]\ndiameter_um = [1,2,3]", "1,000,000 trials")]
    public void Plan_WithAWindowsPathOrMillionsOfTrials_IsRefusedWithTheCause(string step, string cause)
    {
        var result = RigCli.Run("check", folder.Write("plan.toml", $"[[step]]\n{step}\n"), "--rig", "virtual-patch");

        Assert.Equal(2, result.Status);
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    public void Images_InAStackBesideAnUnreadFormat_AreAllShownAndTheOtherIsNamed()
    {
        Npy.Write<float>(
            folder["set/stack.npy"],
            [.. Enumerable.Range(0, 3 * 64).Select(index => index % 11f)],
            3,
            8,
            8
        );
        folder.Write("set/old.bmp", "BM");
        string[] settings = [$"images={folder["set"]}", "size_px=8", "repeats=1", "grey_ms=100"];

        var recording = SmallRig.Run(folder, "flashed-images", SmallPatchRig.Write(folder, umPerPx: 24), 1, settings);

        Assert.Equal(3, recording.All<Rig.Recordings.Log.EpochQueued>().Count());
        Assert.Contains(RecordedWarnings(recording), warning => warning.Contains("such as old.bmp"));
    }

    [Fact]
    public void Movie_FromAFolder_HasItsFramesInTheOrderOfTheirNumbers()
    {
        foreach (var frame in Enumerable.Range(8, 4))
            Npy.Write<float>(folder[$"frames/frame{frame}.npy"], [frame, 1], 1, 2);

        var movie = ImageFiles.Read(folder["frames"]);

        Assert.Equal([8, 9, 10, 11], Enumerable.Range(0, movie.Frames).Select(frame => movie.Frame(frame)[0]));
    }

    [Fact]
    public void Movie_InWeberContrast_IsNotDividedByItsMean()
    {
        var movie = new LinearImage("noise", width: 2, height: 1, [-0.3f, 0.31f]);

        Assert.Contains("add 1 to each", Refusal(() => ImageContrast.AboutMean(movie)));
    }

    [Fact]
    public void Png_WithAGammaOfOne_IsLinear()
    {
        const int HeaderBytes = 33;
        using var bitmap = new SKBitmap(new SKImageInfo(1, 1, SKColorType.Gray8));
        bitmap.Erase(new SKColor(51, 51, 51));
        var plain = bitmap.Encode(SKEncodedImageFormat.Png, quality: 100).ToArray();
        byte[] gamma = [.. "gAMA"u8, .. BigEndian(100_000)];
        byte[] tagged =
        [
            .. plain[..HeaderBytes],
            .. BigEndian(4),
            .. gamma,
            .. BigEndian(Crc32.HashToUInt32(gamma)),
            .. plain[HeaderBytes..],
        ];

        Assert.Equal(0.2, ImageFiles.Read(folder.Write("linear.png", tagged)).Frame()[0], tolerance: 1e-6);
        Assert.Equal(0.0331, ImageFiles.Read(folder.Write("plain.png", plain)).Frame()[0], tolerance: 1e-4);
    }

    private static double LightAt(int level) => Math.Pow(level / 255.0, 2.2);

    private static byte[] BigEndian(uint value)
    {
        var bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }

    private static IEnumerable<string> RecordedWarnings(Recording recording) =>
        recording.All<Rig.Recordings.Log.Note>().Select(note => note.Text);

    private static string Refusal(Func<object> read) => Assert.Throws<InputException>(read).Message;

    private string Write(string name, IEnumerable<string> lines) => folder.Write(name, string.Join('\n', lines));
}
