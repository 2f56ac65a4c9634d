using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Scripts;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

public sealed class ScriptTests : IDisposable
{
    private const string Flash = "rig.Present(new Spot(100, 1).For(100.Ms()))";
    private const string Streaming =
        "await foreach (var stretch in rig.Stream(new Field(1).For(600.Seconds()), 100.Ms()))\n{\n";
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Read_DeclaredParameters_AreFoundWithoutRunning()
    {
        var script = Script.Read(
            folder.Write(
                "s.csx",
                """
                // Says what it is for
                enum Side { Left, FarRight }
                [Parameter("Spot size", 10, 1000)] double SizeUm = 2 * 100;
                [Parameter("Levels", -1, 1)] double[] Levels = [-1, 0.5];
                [Parameter("Place")] PointUm Place = new(3, -4);
                [Parameter("Side")] Side Where = Side.FarRight;
                [Parameter("Seed")] long? Seed = null;
                throw new Exception();
                """
            ),
            new SettingTable("")
        );
        Assert.Equal("Says what it is for", script.Description);
        Assert.Equal(
            ["size_um", "levels", "place", "where", "seed"],
            script.Parameters.Select(parameter => parameter.Key)
        );
        Assert.Equal(["200", "[-1, 0.5]", "[3, -4]", "far-right", ""], script.Defaults.Values.Select(Parameter.Format));
        Assert.Equal(("µm", "from 10 to 1000"), (script.Parameters[0].Unit, script.Parameters[0].Range));
    }

    [Theory]
    [InlineData("var a = 1;\nvar b = Nothing;", "", "s.csx:2: The name 'Nothing'")]
    [InlineData("\nvar a = (1;", "", "s.csx:2: ) expected")]
    [InlineData("#load \"broken.csx\"", "", "broken.csx:3: ")]
    [InlineData("#load \"absent.csx\"", "", "s.csx:1: ")]
    [InlineData("#r \"other.dll\"", "", "s.csx:1: #r cannot use 'other.dll'")]
    [InlineData($"void Show()\n{{ {Flash}; }}", "", "s.csx:2: this is not awaited")]
    [InlineData("rig.PresentEach([]);", "", "s.csx:1: this shows nothing")]
    [InlineData("new Field(1).For(1.Seconds());", "", "s.csx:1: this makes a copy")]
    [InlineData("[Parameter(\"\")] double A = Sqrt(2);", "", "s.csx:1: a parameter's default must be written out")]
    [InlineData("[Parameter(\"\")] double A = 1, B = 2;", "", "s.csx:1: declare a parameter as")]
    [InlineData("[Parameter(\"\", 0, 1)] double A = 2;", "", "s.csx:1: a is 2, but must be from 0 to 1")]
    [InlineData("[Parameter(\"\", 10, 99)] double SizeUm = 20;", "size_um=5", "must be from 10 to 99 µm")]
    [InlineData("[Parameter(\"\")] double SizeUm = 20;", "sise_um=5", "did you mean 'size_um'?")]
    public void Run_BadScriptOrSetting_IsRefusedBeforeTheFolderExists(string text, string setting, string message)
    {
        folder.Write("broken.csx", "\n\nint x = \"text\";");
        var result = RigCli.Run(Arguments(text, setting == "" ? [] : ["--set", setting]));
        Assert.Contains(message, result.Error);
        Assert.Equal(2, result.Status);
        Assert.False(Path.Exists(folder["run"]));
    }

    [Theory]
    [Long]
    [InlineData("_ = \"\"[stretch.FrameCount];", false, 1, "s.csx:3: Index was outside")]
    [InlineData("throw new Exception(\"No luck\");", true, 1, "s.csx:3: No luck")]
    [InlineData("await rig.Present(new Field(1).For(1.Ms()));", false, 2, "s.csx:3: a duration of 1 ms")]
    [InlineData("int Deep(int n) { return 1 + Deep(n + 1); } Deep(0);", false, 1, "s.csx:3: Insufficient stack")]
    [InlineData("System.Threading.Thread.Sleep(-1);", false, 1, "s.csx:3: it did not use the rig for 2 s")]
    [InlineData("await Task.Delay(-1);", true, 1, "s.csx:3: it did not use the rig for 2 s")]
    public void Run_ScriptThatThrowsOrHangs_NamesItsLineAndEndsOnTheBackground(
        string line,
        bool realTime,
        int status,
        string message
    )
    {
        var limit = message.Contains("did not use") ? "2" : "60";
        var result = RigCli.Run(
            Arguments($"{Streaming}{line}\n}}", ["--hang-limit-s", limit, $"--realtime={realTime}"])
        );
        Assert.Contains(message, result.Error);
        Assert.Equal(status, result.Status);
        AssertWhole(RunOutcome.Failed);
    }

    [Fact]
    [Long]
    public void Run_CtrlCDuringAHang_StopsAndKeepsStandardOutputJson()
    {
        var hang =
            $"Console.WriteLine(\"chatter\"); File.WriteAllText(@\"{folder["hung"]}\", \"\"); while (true) {{ }}";
        using var rig = RigCli.Start(Arguments($"{Streaming}{hang}\n}}", ["--json"]));
        rig.WaitUntil(() => File.Exists(folder["hung"]), "the hang");
        RigCli.Interrupt(rig);
        var result = RigCli.Finish(rig);
        Assert.Equal((1, false), (result.Status, (bool)result.Json["complete"]!));
        Assert.Contains("chatter", result.Error);
        AssertWhole(RunOutcome.Stopped);
    }

    [Fact]
    public void Run_Script_RunsOnceAndStoresItsTextSettingsAndResult()
    {
        const string Loaded = "[Parameter(\"\")] int Factor = 1;\nint Scaled(int x) => Factor * x;\n";
        folder.Write("lib/scale.csx", Loaded);
        var text = $"""
            #load "lib/scale.csx"
            File.AppendAllText(@"{folder["runs"]}", "x");
            await {Flash};
            return Scaled(7);

            """;
        RigCli.Succeed(Arguments(text, ["--set", "factor=6"]));

        var recording = Recording.Open(folder["run"]);
        Assert.Equal("x", File.ReadAllText(folder["runs"]));
        Assert.Equal(text, File.ReadAllText(folder["run/sources/s.csx"]));
        Assert.Equal(Loaded, File.ReadAllText(folder["run/sources/scale.csx"]));
        Assert.Equal("{\"factor\":6}", recording.All<StepStarted>().Single().ParametersJson);
        Assert.Equal("42", recording.All<StepEnded>().Single().ResultJson);
    }

    [Fact]
    public void Run_TaskKeptButNotAwaited_IsShownToItsEndWithAWarning()
    {
        var result = RigCli.Succeed(
            Arguments($"async Task Twice() {{ await {Flash}; await {Flash}; }}\nvar kept = Twice();", [])
        );
        Assert.Contains("without awaiting", result.Error);
        Assert.Equal([6, 6], Recording.Open(folder["run"]).All<EpochEnded>().Select(epoch => epoch.FramesShown));
    }

    [Fact]
    public void Preview_LoopUntilACellAnswers_IsCutShort()
    {
        var preview = ScriptExampleTests.PreviewOf(
            folder,
            $"while ((await {Flash}).Spikes.Count == 0) rig.Plot(\"Tries\", 0, 1);"
        );
        Assert.Equal((false, 3000), (preview.ReachedEnd, preview.Epochs));
    }

    [Fact]
    public void Preview_ScriptThatThrows_IsBadInputAtItsLine() =>
        Assert.EndsWith(
            "s.csx:2",
            Assert
                .Throws<InputException>(() =>
                    ScriptExampleTests.PreviewOf(folder, "int Share(int n) =>\n1 / n;\nShare(0);")
                )
                .Place
        );

    [Fact]
    public void CheckAndRun_SpikeCountInVoltageClamp_NameTheLineAndTheRightQuantity()
    {
        var script = folder.Write("s.csx", $"var trial = await {Flash};\ntrial.SpikeCount(0.Ms(), 100.Ms());");
        var rig = SmallPatchRig.Write(folder, mode: "voltage-clamp");

        var check = RigCli.Run("check", script, "--rig", rig);
        var run = RigCli.Run("run", script, "--rig", rig, "--out", folder["run"]);

        const string message = @"s\.csx:2.*no spikes to count\. Use Response";
        Assert.Equal((2, 1), (check.Status, run.Status));
        Assert.Matches(message, check.Error);
        Assert.Matches(message, run.Error);
    }

    private string[] Arguments(string text, string[] more) =>
        [
            "run",
            folder.Write("s.csx", text),
            "--rig",
            SmallRig.Write(folder, "late_frame_share = 0"),
            "--out",
            folder["run"],
            "--seed",
            "1",
            .. more,
        ];

    private void AssertWhole(RunOutcome outcome)
    {
        var recording = Recording.Open(folder["run"]);
        Assert.Equal(outcome, recording.End!.Outcome);
        Assert.Empty(recording.Damage);
        Assert.InRange(recording.All<EpochEnded>().Single().FramesShown, 6, 30_000);
        Assert.Equal(-1, recording.Frames[^1].Epoch);
        Assert.True(recording.SampleCount > recording.Frames[^1].OnsetSample);
    }
}
