using System.Numerics;
using Rig.Core.Files;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Simulation;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Staging;

namespace Rig.Tests.EndToEnd;

public sealed class RenderTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    [Long]
    public void Render_FromARecordingAlone_GivesTheFramesThatWereShown()
    {
        Directory.CreateDirectory(folder["source"]);
        DeadLeaves.Make(0, new Rig.Core.Generators.SeededRandom(1), 90, 70).Save(folder["source/leaves.npy"]);
        var script = folder.Write(
            "source/mix.csx",
            $$"""
            var image = ImageFiles.Read(@"{{folder["source/leaves.npy"]}}");
            var unrepeatable = System.Random.Shared.NextDouble();
            await rig.Present(new Checks(45, 30).For(200.Ms()).And(new Spot(Signal.Of(t => 900 * t), unrepeatable)));
            await rig.Present(new Picture(image, 9).Rotated(Signal.Of(t => 200 * t)).For(1.Seconds()), tail: 50.Ms());
            """
        );
        var file = RigFile.Load(SmallRig.Write(folder, "late_frame_share = 0", cells: 0, marker: false));
        var camera = new Camera(Frames.OpenGl(file.Screen), file.Screen);
        var stage = new Presenter(camera, file.Screen);
        // As if the operator nudged the centre in the middle of the second epoch.
        camera.AfterDraw = () => stage.SetLive(LiveValues.OffsetX, camera.Stimuli.Count > 30 ? 33 : 0);
        var source = new VirtualRig(
            (VirtualAcquisition)file.Acquisition,
            file.Simulation,
            stage,
            camera,
            file.Screen,
            1,
            realTime: false
        );
        using (var rig = new OpenRig(file, new Pipeline(file.Description, source, stage)))
        {
            var what = Procedure.Load(script, []);
            using var writer = rig.StartRecording(folder["run"], what, 1, new Specimen());
            using var run = new Run(rig.Pipeline, 1);
            Assert.Equal(RunOutcome.Finished, run.Execute(what.Protocol, writer).Outcome);
        }
        Directory.Delete(folder["source"], recursive: true);

        RigCli.Succeed("render", folder["run"], "--frames", "0:72", "--as", "drive", "--out", folder["again.npy"]);
        Assert.Equal(31 - 12, Assert.Single(Recording.Open(folder["run"]).All<LiveChange>()).Frame);
        Assert.Equal(camera.Stimuli.SelectMany(frame => frame).ToArray(), Npy.Read<byte>(folder["again.npy"]).Values);
    }

    [Theory]
    [InlineData("gl")]
    [InlineData("reference")]
    public void Render_Chirp_GivesContrastAndDriveWithoutTheMarker(string renderer)
    {
        Frames.OpenGl(Frames.Screen).Dispose();
        string[] common = ["render", "chirp", "--rig", "virtual-mea60", "--frames", "179:181", "--renderer", renderer];
        RigCli.Succeed([.. common, "--as", "contrast", "--out", folder["contrast.npy"]]);
        RigCli.Succeed([.. common, "--as", "drive", "--out", folder["drive.npy"]]);
        var (contrast, shape) = Npy.Read<float>(folder["contrast.npy"]);
        Assert.Equal([2, 600, 800], shape);
        Assert.Equal([1, -1], contrast.Chunk(480_000).Select(frame => frame.Distinct().Single()));
        Assert.Equal(
            [255, 0],
            Npy.Read<int>(folder["drive.npy"]).Values.Chunk(480_000).Select(frame => frame.Distinct().Single())
        );
    }

    [Fact]
    public void Render_ToPictures_WritesFramesAndASheet()
    {
        var rig = SmallRig.Write(folder);
        RigCli.Succeed(
            "render",
            "spot",
            "--rig",
            rig,
            "--set",
            "contrast=-0.5",
            "--frames",
            "11:13",
            "--out",
            folder["frames"]
        );
        RigCli.Succeed("render", "spot", "--rig", rig, "--tiles", "8", "--out", folder["sheet.png"]);
        float Middle(string file) => ImageFiles.Read(folder[file]).Frame()[(75 * 200) + 100];
        Assert.Equal(0.25, Middle("frames/frame-000011.png"), 0.005);
        Assert.Equal(0.5, Middle("frames/frame-000012.png"), 0.005);
        Assert.Equal(1, ImageFiles.Read(folder["sheet.png"]).Frame()[(75 * 1220) + 100], 0.005);
        Assert.Equal(
            2,
            RigCli.Run("render", "spot", "--rig", rig, "--frames", "0:301", "--out", folder["beyond.npy"]).Status
        );
    }

    /// <summary>Keeps the green channel of each frame that has a stimulus in it, as the renderer drew it.</summary>
    private sealed class Camera(IRenderer inner, Screen screen) : IRenderer
    {
        public List<byte[]> Stimuli { get; } = [];

        public Action? AfterDraw { get; set; }

        public string Name => inner.Name;

        public void Load(PreparedScene scene) => inner.Load(scene);

        public void Draw(PreparedScene scene)
        {
            inner.Draw(scene);
            var pixels = new uint[screen.All.Area];
            inner.ReadDrive(screen.All, pixels);
            if (scene.Visible.Length > 0)
                Stimuli.Add(Array.ConvertAll(pixels, pixel => (byte)(pixel >> 8)));
            AfterDraw?.Invoke();
        }

        public void DrawMarker(float light) => inner.DrawMarker(light);

        public void ReadDrive(PixelRect pixels, Span<uint> drive) => inner.ReadDrive(pixels, drive);

        public void ReadContrast(PreparedScene scene, Span<Vector3> contrast) => inner.ReadContrast(scene, contrast);

        public void Dispose() => inner.Dispose();
    }
}
