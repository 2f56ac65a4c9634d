using Rig.Core;
using Rig.Core.Generators;
using Rig.Display.Stage;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Staging;
using Rig.Stimuli.Visuals;

namespace Rig.Tests.EndToEnd;

/// <summary>The real stage process, in a real window.</summary>
public sealed class StageTests : IDisposable
{
    private const int Width = 320;
    private const int Height = 240;
    private readonly TempFolder folder = new();
    private readonly int port = VirtualScreen.FreePort();
    private readonly VirtualScreen screen;

    public StageTests()
    {
        Assert.SkipUnless(VirtualScreen.IsAvailable, "These tests need Xvfb.");
        screen = new VirtualScreen(Width, Height);
    }

    public void Dispose()
    {
        screen.Dispose();
        folder.Dispose();
    }

    [Fact]
    public void Window_EachScene_MatchesTheReferenceAndHasTheBackgroundBetween()
    {
        var file = RigFile.Load(WriteRig("flip_x = true\ncentre_y_px = 10", "secret_file = 'secret.txt'"));
        using var process = StartStage(file.Path);
        using var stage = RemoteStage.Attach(file.Description, file.Gamma, waited =>
            waited.TotalSeconds > 100 ? "no answer" : null
        );
        var image = DeadLeaves.Make(0, new SeededRandom(1), 400, 300);
        Visual[][] scenes =
        [
            [new Checks(30, 0.001)],
            [
                new Picture(image, 5).Rotated(20),
                new Grating(200).Within(500).At(300, 100).Coloured(1, 0, -1),
                new Annulus(100, 300, -0.5),
            ],
        ];
        foreach (var (epoch, visuals) in scenes.Index())
        {
            var compiled = Frames.Compile(new Stimulus(500.Seconds(), visuals), file.Screen);
            stage.SetLive(LiveValues.OffsetX, 0);
            stage.Enqueue(epoch, compiled.Scene, compiled.Images);
            AwaitPicture(Reference(compiled, file, 0), "the scene");
            stage.SetLive(LiveValues.OffsetX, 45);
            AwaitPicture(Reference(compiled, file, 45), "the moved scene");
            stage.StopThrough(epoch);
            AwaitBackground();
        }

        // The flashes wait behind a long scene until all are queued, however slowly this thread runs.
        var flash = Frames.Compile(new Field(1).For(50.Ms()), file.Screen);
        stage.Enqueue(2, flash.Scene with { Frames = 30_000 }, flash.Images);
        for (var epoch = 3; epoch < 6; epoch++)
            stage.Enqueue(epoch, flash.Scene, flash.Images);
        AwaitPicture(Uniform(255), "the long scene");
        stage.StopThrough(2);
        var reports = new List<SubmittedFrame>();
        RigCli.WaitUntil(
            () =>
            {
                while (stage.TryTake(out var frame))
                    reports.Add(frame);
                return reports is [.., { FinishedEpoch: 5 }];
            },
            "the flashes"
        );
        Assert.Equal(Enumerable.Range(0, reports.Count), reports.Select(frame => (int)frame.Sequence));
        Assert.Equal(
            [3, 3, 3, 4, 4, 4, 5, 5, 5],
            reports.SkipWhile(frame => frame.Epoch != 3).Take(9).Select(frame => frame.Epoch)
        );
        Assert.Equal(0, stage.CollectionsInEpochs);

        Assert.Contains(
            "Another process",
            Assert.Throws<DeviceException>(() => RemoteStage.Attach(file.Description, file.Gamma, _ => null)).Message
        );
    }

    [Fact]
    [Long]
    public void Run_StartsAStage_WhichHoldsTheBackgroundAfterErrorsAndKills()
    {
        var rig = WriteRig();
        CliResult Run(params string[] args) => RigCli.Finish(RigCli.Start([.. args, "--rig", rig], screen.Environment));

        var refused = Run("run", "spot", "--out", folder["refused"]);
        Assert.Equal(1, refused.Status);
        Assert.Contains("no working vsync", refused.Error);
        Assert.False(Path.Exists(folder["refused"]));
        AwaitBackground();

        var script = folder.Write(
            "throws.csx",
            """
            await foreach (var part in rig.Stream(new Field(1).For(500.Seconds()), 300.Ms()))
                throw new Exception("oops");
            """
        );
        var failed = Run("run", script, "--out", folder["failed"], "--allow-no-vsync");
        Assert.Contains("oops", failed.Error);
        Assert.DoesNotContain("Starting the stage", failed.Error);
        AwaitBackground();
        var summary = RecordingSummary.Of(Recording.Open(folder["failed"]));
        Assert.Equal((false, 0), (summary.Vsync, summary.Frames.Verified));
        Assert.InRange(summary.Frames.Shown, 18, 600);

        using var killed = RigCli.Start(
            [
                "run",
                "light-steps",
                "--set",
                "step_ms=500000",
                "--out",
                folder["killed"],
                "--allow-no-vsync",
                "--rig",
                rig,
            ],
            screen.Environment
        );
        killed.WaitUntil(() => Shows(Uniform(255)), "the step");
        killed.Kill();
        AwaitBackground();

        // A new calibration takes effect on the stage that is running.
        File.WriteAllLines(
            rig,
            File.ReadAllLines(rig).Where(line => !line.StartsWith("gamma", StringComparison.Ordinal))
        );
        Assert.Equal(0, Run("run", "spot", "--set", "repeats=1", "--out", folder["linear"], "--allow-no-vsync").Status);
        AwaitPicture(Uniform(128), "the new background");
        Assert.Equal(0, Run("stage", "--quit").Status);
        AwaitPicture(Uniform(0), "the window to close");
    }

    [Fact]
    [Long]
    public void Run_StageKilled_EndsInAnAlarmAndAValidRecording()
    {
        var rig = WriteRig();
        using var stage = StartStage(rig);
        using var run = RigCli.Start(
            ["run", "light-steps", "--set", "step_ms=500000", "--out", folder["run"], "--allow-no-vsync", "--rig", rig],
            screen.Environment
        );
        run.WaitUntil(() => Shows(Uniform(255)), "the step");
        stage.Kill();
        var result = RigCli.Finish(run);
        Assert.Equal(1, result.Status);
        Assert.Contains("ALARM: The stage has died", result.Error);
        Assert.Equal(RunOutcome.Failed, Recording.Open(folder["run"]).End!.Outcome);
    }

    [Fact]
    [Long]
    public void Attach_WithoutTheSecret_GetsNoAnswer()
    {
        var file = RigFile.Load(WriteRig(stage: "secret_file = 'secret.txt'"));
        using var process = StartStage(file.Path);
        Assert.All([null, folder.Write("other.txt", "not the same sixteen letters")], secret =>
        {
            var stranger = file.Description with { Stage = file.Description.Stage with { SecretFile = secret } };
            var error = Assert.Throws<DeviceException>(() =>
                RemoteStage.Attach(stranger, file.Gamma, waited => waited.TotalSeconds > 2 ? "no answer" : null)
            );
            Assert.Contains("no answer", error.Message);
        });
        RemoteStage
            .Attach(file.Description, file.Gamma, waited => waited.TotalSeconds > 100 ? "no answer" : null)
            .Dispose();
    }

    [Fact]
    [Long]
    public void Stage_OnADisplayOfAnotherSize_IsRefused()
    {
        var rig = folder.Write("wide.toml", File.ReadAllText(WriteRig()).Replace($"{Width}", "800"));
        var result = RigCli.Finish(
            RigCli.Start(["run", "spot", "--rig", rig, "--out", folder["run"]], screen.Environment)
        );
        Assert.Equal(1, result.Status);
        Assert.Contains("has 320 × 240 pixels, but the rig file says 800 × 240", result.Error);
    }

    [Fact]
    public void Settings_BeyondLoopbackWithNoSecret_AreRefused() =>
        Assert.Contains(
            "needs a secret_file",
            Assert.Single(new Rig.Core.Rigs.StageDescription { Address = "192.0.2.1" }.Problems()).Cause
        );

    private static byte[] Uniform(byte level) => [.. Enumerable.Repeat(level, 3 * Width * Height)];

    private static byte[] Reference(CompiledStimulus compiled, RigFile file, float offsetUm)
    {
        var (scene, live, pixels) = (
            new PreparedScene(compiled.Scene, file.Screen, hash => compiled.Images[hash]),
            default(LiveValues),
            new uint[Width * Height]
        );
        live[LiveValues.OffsetX] = offsetUm;
        scene.Seek(0, live);
        using var rasteriser = new ReferenceRasteriser(file.Screen, file.Gamma);
        rasteriser.Draw(scene);
        rasteriser.ReadDrive(file.Screen.All, pixels);
        return [.. pixels.SelectMany(pixel => new[] { (byte)pixel, (byte)(pixel >> 8), (byte)(pixel >> 16) })];
    }

    private void AwaitBackground() => AwaitPicture(Uniform(178), "the background");

    private void AwaitPicture(byte[] expected, string what) => RigCli.WaitUntil(() => Shows(expected), what);

    // The marker is the first 8 pixels of the top row.
    private bool Shows(byte[] expected) =>
        screen.Screenshot().ZipExactly(expected).Skip(3 * 8).All(pair => Math.Abs(pair.First - pair.Second) <= 1);

    private ChildProcess StartStage(string rig)
    {
        var process = RigCli.Start(["stage", "--rig", rig], screen.Environment);
        process.ReadLine();
        return process;
    }

    private string WriteRig(string display = "", string stage = "")
    {
        folder.Write("secret.txt", "sixteen letters or more\n");
        return folder.Write(
            "window.toml",
            $$"""
            [display]
            width_px = {{Width}}
            height_px = {{Height}}
            um_per_px = 7.5
            refresh_hz = 60
            gamma = '{{TestData.InRepository("calibration/virtual-display.json")}}'
            marker = { width_px = 8, height_px = 1 }
            {{display}}
            [stage]
            port = {{port}}
            {{stage}}
            [acquisition]
            kind = "none"
            """
        );
    }
}
