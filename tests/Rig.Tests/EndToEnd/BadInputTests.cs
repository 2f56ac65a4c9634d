using System.Text;

namespace Rig.Tests.EndToEnd;

public sealed class BadInputTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("width_px = 200", "widht_px = 200", 2, "unknown key 'widht_px'; did you mean 'width_px'?")]
    [InlineData("um_per_px = 7.5", "um_per_px = -1", 4, "um_per_px is -1, but must be from 0.01 to 1000 µm/px")]
    [InlineData("refresh_hz = 60", "refresh_hz = nan", 5, "must be from 20 to 500 Hz")]
    [InlineData("refresh_hz = 60", "refresh_hz = 'fast'", 5, "must be a number, in Hz")]
    [InlineData("refresh_hz = 60", "", 1, "'refresh_hz' is missing")]
    [InlineData("height_px = 150", "height_px = = 150", 3, "not valid TOML")]
    [InlineData("width_px = 4", "width_px = 400", 8, "the marker does not fit")]
    [InlineData("\"virtual\"", "\"virtal\"", 10, "did you mean 'virtual'?")]
    [InlineData("probe.json", "nowhere.json", 12, "no such file")]
    [InlineData("cells = 6", "kinds = ['linaer']", 16, "did you mean 'linear'?")]
    public void Run_BadRig_IsRefusedWithFileLineAndCause(string good, string bad, int line, string cause)
    {
        var rig = folder.Write("bad.toml", File.ReadAllText(SmallRig.Write(folder)).Replace(good, bad));
        AssertRefused($"{rig}:{line}: ", cause, "run", "demo", "--rig", rig);
    }

    [Theory]
    [InlineData("protocol = 'checkerbord-noise'", 2, "did you mean 'checkerboard-noise'?")]
    [InlineData("protocol = 'checkerboard-noise'\nchek_um = 30", 3, "did you mean 'check_um'?")]
    [InlineData("protocol = 'checkerboard-noise'\n\nduration_s = -5", 4, "duration_s is -5")]
    [InlineData("protocol = 'checkerboard-noise'\nduration_s = 0.002", 1, "under half a frame")]
    [InlineData(
        "protocol = 'checkerboard-noise'\n[[step]]\nprotocol = 'image-against-disc'\nimages = 'nowhere'",
        5,
        "no such file"
    )]
    [InlineData("protocol = 'image-against-disc'\nwindow_ms = 5000", 3, "must not be longer")]
    [InlineData("check_um = 30", 1, "no 'protocol'")]
    public void Run_BadPlan_IsRefusedWithFileLineAndCause(string step, int line, string cause)
    {
        var plan = folder.Write("plan.toml", $"[[step]]\n{step}\n");
        AssertRefused($"{plan}:{line}: ", cause, "run", plan, "--rig", "virtual-mea60");
    }

    [Fact]
    public void Run_DamagedImageInALaterStep_IsRefusedBeforeAnyLight()
    {
        var image = folder.Write("images/a.png", "not a picture");
        AssertRefused(image, "not a readable PNG", "demo", "--images", folder["images"]);
    }

    [Theory]
    [InlineData("--set check_um=0", "must be from 0.1", "checkerboard-noise", "--set", "check_um=0")]
    [InlineData("--set size=3", "no step of the plan has 'size'", "demo", "--set", "size=3")]
    [InlineData("nothing.toml", "no such file", "nothing.toml")]
    [InlineData("--seed", "Cannot parse", "demo", "--seed", "x")]
    public void Run_BadCommandLine_IsRefused(string place, string cause, params string[] args) =>
        AssertRefused(place, cause, ["run", .. args, "--rig", "virtual-mea60"]);

    [Fact]
    public void Run_IntoAFolderInUse_OverwritesNothing()
    {
        var precious = folder.Write("out/recording.json", "precious");
        Assert.Equal(2, RigCli.Run("run", "demo", "--rig", "virtual-mea60", "--out", folder["out"]).Status);
        Assert.Equal([precious], Directory.GetFileSystemEntries(folder["out"]));
        Assert.Equal("precious", File.ReadAllText(precious));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("latin1")]
    public void Rig_SavedOnWindows_ReadsTheSame(string encodingName)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        var text = $"name = 'µ rig'\n{File.ReadAllText(SmallRig.Write(folder))}"
            .Replace("um_per_px = 7.5", "UM_PER_PX = 7,5")
            .Replace("\n", "\r\n");
        var rig = Rig
            .Hosting.RigFile.Load(folder.Write("saved.toml", [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]))
            .Description;
        Assert.Equal(("µ rig", 7.5), (rig.Name, rig.Display.UmPerPx));
    }

    [Fact]
    public void Numbers_UnderAGermanLocale_AreReadAndWrittenTheSame()
    {
        var table = folder.Write(
            "gamma.csv",
            string.Concat(Enumerable.Range(0, 18).Select(step => $"{15 * step},{0.125 * step * step}\n"))
        );
        var plan = folder.Write(
            "plan.toml",
            "[[step]]\nprotocol = 'spot'\nrepeats = 1\nflash_ms = 250.0\ngrey_ms = 1.000"
        );
        string German(params string[] args) =>
            RigCli.Finish(RigCli.Start(args, ("LC_ALL", "de_DE.UTF-8"), ("LANG", "de_DE.UTF-8"))).Out;

        Assert.Equal(
            RigCli.Succeed("check", plan, "--set", "diameter_um=100.5").Out,
            German("check", plan, "--set", "diameter_um=100.5")
        );
        // Light grows as the square of the drive, so a quarter of it needs half the drive.
        var drive = System.Text.Json.Nodes.JsonNode.Parse(
            German("calibrate", "gamma", table, "--out", folder["gamma.json"], "--json")
        )!["drive"]!;
        Assert.Equal(255 * Math.Sqrt(64 / 255.0), (double)drive[64]!, 1.0);
    }

    private void AssertRefused(string place, string cause, params string[] args)
    {
        var result = RigCli.Run([.. args, "--out", folder["out"]]);
        Assert.Contains(place, result.Error);
        Assert.Contains(cause, result.Error);
        Assert.Equal((2, ""), (result.Status, result.Out));
        Assert.False(Path.Exists(folder["out"]));
    }
}
