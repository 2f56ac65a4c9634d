using System.Text.Json.Nodes;
using Rig.Recordings;
using Rig.Recordings.Export;
using Rig.Recordings.Log;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Scenes;

namespace Rig.Tests.Recordings;

public sealed class ExportTests : IDisposable
{
    private const string Octave = "/usr/bin/octave-cli";
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [Long]
    [InlineData("electrodes")]
    [InlineData("amplifier_0_0")]
    public void OtherProgramsReadTheSameValues(string series)
    {
        var python = Python.With("h5py", "neo");
        var rig = series == "electrodes" ? SmallRig.Write(folder) : SmallPatchRig.Write(folder);
        RigCli.Succeed(
            "run",
            "expanding-spots",
            "--rig",
            rig,
            "--out",
            folder["run"],
            "--seed",
            "1",
            "--animal",
            "=mouse µ",
            "--set",
            "repeats=1"
        );
        RigCli.Succeed("export", folder["run"], "--nwb", folder["run.nwb"], "--tables", folder["tables"]);
        var recording = Recording.Open(folder["run"]);
        var read = JsonNode.Parse(
            Python.Run(
                python,
                TestData.InRepository("tests/Rig.Tests/Recordings/read_exports.py"),
                folder["run"],
                folder["run.nwb"],
                series
            )
        )!;
        double[] Numbers(string key) => [.. read[key]!.AsArray().Select(value => (double)value!)];

        var stored = recording
            .ReadChannel(0, 0, long.MaxValue / 2)[^5..]
            .Select(step => step * recording.Metadata.Acquisition.Channels[0].UnitsPerStep)
            .ToList();
        var perSiUnit = series == "electrodes" ? 1e6 : 1e12 / recording.All<AmplifierState>().First().InputPerVolt;
        Assert.All(stored, (value, i) => Assert.Equal(value, Numbers("neo")[i], 1e-4 * Math.Abs(value)));
        Assert.All(stored, (value, i) => Assert.Equal(value, Numbers("nwb")[i] * perSiUnit, 1e-6 * Math.Abs(value)));
        Assert.Equal([recording.SampleCount, recording.SampleCount], Numbers("rows"));
        Assert.Equal([40, 80, 120, 160, 180, 200, 220, 240, 280, 320, 460, 600, 720], Numbers("diameters").Order());
        Assert.Equal(1.05, Numbers("onsets")[1] - Numbers("onsets")[0], 0.02);
        var byUnit = recording
            .ReadSpikes()
            .ToLookup(spike => spike.Unit, spike => (spike.Sample - recording.FirstSample) / 10_000.0);
        Assert.Equal(recording.Units.SelectMany(unit => byUnit[unit.Id]), Numbers("spikes"));
        Assert.Equal(recording.Units.Select(unit => (double)byUnit[unit.Id].Count()), Numbers("spike_counts"));
        Assert.InRange(Numbers("spikes").Length, 20, int.MaxValue);
        var middle = new double[Numbers("spikes").Length / 2];
        NwbFile.FillSpikeTimes(recording, 7, middle);
        Assert.Equal(Numbers("spikes").Skip(7).Take(middle.Length), middle);
        Assert.Equal("=mouse µ", (string?)read["animal"]);
        Assert.Equal(14, File.ReadAllLines(folder["tables/trials.csv"]).Length);
    }

    [Fact]
    [Long]
    public void NwbOfMoreThanTheMemoryHasEverySample()
    {
        var python = Python.With("h5py");
        var recording = SmallRig.Run(folder, "spot", SmallPatchRig.Write(folder), 1, "repeats=1");
        var rows = new short[2 * 20_000_000];
        for (var row = 0; row < rows.Length / 2; row++)
            rows[2 * row] = (short)(row % 9973);
        File.WriteAllBytes(
            recording.Files.Samples,
            System.Runtime.InteropServices.MemoryMarshal.AsBytes(rows.AsSpan())
        );

        var export = RigCli.Finish(
            RigCli.Start(
                ["export", recording.Files.Folder, "--nwb", folder["run.nwb"]],
                ("DOTNET_GCHeapHardLimit", $"{48 << 20:X}")
            )
        );
        Assert.True(export.Status == 0, export.Error);
        const string Check = """
            import h5py, numpy, sys
            stored = h5py.File(sys.argv[1])['acquisition/input_0/data'][:]
            print((stored == numpy.arange(20_000_000) % 9973).all())
            """;
        Assert.Equal("True", Python.Run(python, "-c", Check, folder["run.nwb"]).Trim());
    }

    [Fact]
    public void NwbHoldsTheImagesCommandsAndLiveValues()
    {
        var python = Python.With("h5py");
        var script = folder.Write(
            "all.csx",
            """
            await rig.Present(new Picture(new LinearImage("still", 3, 2, [1, 2, 3, 4, 5, 6]), 60).For(100.Ms()));
            await rig.Present(new Picture(new LinearImage("movie", 2, 1, [7, 8, 9, 10, 11, 12]), 60).For(50.Ms()));
            await rig.Amplifier().Play([-70, -50, -40]);
            var opacity = rig.Live(0.25);
            var spot = new Spot(100, 1).Faded(opacity).For(500.Ms());
            await rig.Follow(spot, now => opacity.Value = now.Seconds > 0.2 ? 0.5 : 0.25);
            """
        );
        var recording = SmallRig.Run(folder, script, SmallPatchRig.Write(folder, "voltage-clamp"));
        RigCli.Succeed("export", recording.Files.Folder, "--nwb", folder["run.nwb"]);
        var read = JsonNode.Parse(
            Python.Run(
                python,
                TestData.InRepository("tests/Rig.Tests/Recordings/read_nwb_stimulus.py"),
                folder["run.nwb"]
            )
        );
        Assert.True(
            JsonNode.DeepEquals(
                read,
                JsonNode.Parse(
                    """
                    {
                      "GrayscaleImage": [[1, 2, 3], [4, 5, 6]],
                      "ImageSeries": [[[7, 8]], [[9, 10]], [[11, 12]]],
                      "VoltageClampStimulusSeries": [-0.07, -0.05, -0.04],
                      "live": [0.25, 0.5]
                    }
                    """
                )
            ),
            $"{read}"
        );
    }

    [Theory]
    [Long]
    [InlineData("python")]
    [InlineData("octave")]
    public void TheExamplesLoadARecordingAndItsNoise(string language)
    {
        Assert.SkipWhen(language == "octave" && !File.Exists(Octave), $"{Octave} is not installed.");
        var recording = SmallRig.Run(
            folder,
            "checkerboard-noise",
            SmallPatchRig.Write(folder),
            1,
            "duration_s=1",
            "noise_seed=-9007199254740993"
        );
        RigCli.Succeed("export", recording.Files.Folder, "--tables", folder["tables"]);
        string[] call =
        [
            "--norc",
            "--path",
            TestData.InRepository("examples"),
            "--eval",
            $"load_recording('{recording.Files.Folder}', '{folder["tables"]}')",
        ];
        var output =
            language == "python"
                ? Python.Run(
                    Python.With("numpy", "msgpack"),
                    TestData.InRepository("examples/load_recording.py"),
                    recording.Files.Folder
                )
                : ChildProcess.Launch(Octave, call).Finish().Out;
        var noise = new NoiseSequence((NoisePattern)recording.All<EpochQueued>().First().Scene.Layers[0].Pattern);
        Assert.Equal(
            $"{recording.SampleCount} {recording.ReadSpikes().Count()}\n{string.Join(' ', noise.At(3).ToArray())}\n",
            output.ReplaceLineEndings("\n")
        );
    }

    [Fact]
    public void InitStartsALabAndOverwritesNothing()
    {
        RigCli.Succeed("init", folder["lab"]);
        File.WriteAllText(folder["lab/stimuli/demo.toml"], "mine");
        RigCli.Succeed("init", folder["lab"]);
        Assert.Equal("mine", File.ReadAllText(folder["lab/stimuli/demo.toml"]));
        RigCli.Succeed(
            "run",
            "spot",
            "--rig",
            folder["lab/rig-configs/virtual-patch.toml"],
            "--out",
            folder["run"],
            "--set",
            "repeats=1"
        );
    }
}
