using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Recordings.Log;
using Rig.Signals.Detection;
using Rig.Simulation;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Tests.EndToEnd;

public sealed class SimulatedTissueTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void UseTissue_AnotherSeed_GivesThatSeedsCellsWhileThePhotodiodeGoesOn(bool isPatch)
    {
        var path = isPatch ? SmallPatchRig.Write(folder) : SmallRig.Write(folder);
        using var moved = new Bench(path, seed: 1);
        using var stayed = new Bench(path, seed: 1);
        using var opened = new Bench(path, seed: 2);
        moved.Read(seconds: 0.5);
        stayed.Read(seconds: 0.5);

        stayed.Rig.UseTissue(1);
        moved.Rig.UseTissue(2);
        Assert.Equal(2, moved.Rig.TissueSeed);
        Assert.Equal(opened.Rig.Truth.Cells, moved.Rig.Truth.Cells);
        Assert.NotEqual(stayed.Rig.Truth.Cells[0].XUm, moved.Rig.Truth.Cells[0].XUm);

        var movedSamples = moved.Read(seconds: 4);
        var stayedSamples = stayed.Read(seconds: 4);
        Assert.Equal(stayedSamples[^1], movedSamples[^1]);
        Assert.NotEqual(stayedSamples[0], movedSamples[0]);
        Assert.True(moved.Rig.Truth.Cells.Sum(cell => cell.Spikes) > 0);
    }

    [Fact]
    public void UseTissue_PatchRig_RecordsTheNewCellsSpikes()
    {
        using var bench = new Bench(SmallPatchRig.Write(folder), seed: 1);
        bench.Read(seconds: 3);
        bench.Rig.UseTissue(2);
        var spikes = PatchSpikeDetector.Detect([.. bench.Read(seconds: 10)[0].Select(steps => (float)steps)], 10_000);
        Assert.NotEmpty(spikes);
        Assert.Equal(bench.Rig.Truth.Cells[0].Spikes, spikes.Length, tolerance: 1.0);
    }

    [Fact]
    public void UseTissue_PatchRig_KeepsTheAmplifiersMode()
    {
        using var bench = new Bench(SmallPatchRig.Write(folder), seed: 1);
        bench.Rig.SetMode(0, AmplifierMode.CurrentClamp);
        bench.Rig.UseTissue(2);

        // At a gain of 5 the amplifier gives 1 V for 20 mV.
        var meanVolts = bench.Read(seconds: 1)[0].Average(steps => steps) * bench.Rig.Layout.Channels[0].UnitsPerStep;
        Assert.InRange(20 * meanVolts, -65, -45);
    }

    [Theory]
    [Long]
    [InlineData("source")]
    [InlineData("stage")]
    public void Run_UnpluggedDevice_RefusesToOpenUntilItIsPluggedIn(string device)
    {
        var rig = SmallPatchRig.Write(folder, simulation: "unplug_file = 'unplug.txt'");
        folder.Write("unplug.txt", $"{device}\n");
        var result = RigCli.Run("run", "spot", "--rig", rig, "--out", folder["refused"]);
        Assert.Equal(1, result.Status);
        Assert.Contains($"The simulated {device} is unplugged", result.Error, StringComparison.Ordinal);

        File.Delete(folder["unplug.txt"]);
        Assert.Equal(
            RunOutcome.Finished,
            SmallRig.Run(folder, "checkerboard-noise", rig, 1, "duration_s=1").End?.Outcome
        );
    }

    [Fact]
    public void UnplugFile_WrittenWhileTheRigIsOpen_FailsEachDeviceMeanwhile()
    {
        using var bench = new Bench(SmallPatchRig.Write(folder, simulation: "unplug_file = 'unplug.txt'"), seed: 1);
        bool IsDark() => bench.Read(seconds: 0.1)[^1].Max() * bench.Rig.Layout.Channels[^1].UnitsPerStep < 0.3;
        bool SourceFails() => Record.Exception(() => bench.Read(seconds: 0.01)) is DeviceException;
        bool StageFails() => Record.Exception(() => bench.Stage.TryTake(out _)) is DeviceException;

        foreach (
            var (word, fails) in new (string, Func<bool>)[]
            {
                ("Photodiode", IsDark),
                ("source", SourceFails),
                ("stage", StageFails),
            }
        )
        {
            Assert.False(fails());
            folder.Write("unplug.txt", word);
            RigCli.WaitUntil(fails, $"the {word} to fail");
            folder.Write("unplug.txt", "");
            RigCli.WaitUntil(() => !fails(), $"the {word} to work");
        }
    }

    /// <summary>A virtual rig that shows its background.</summary>
    private sealed class Bench : IDisposable
    {
        public Bench(string path, long seed)
        {
            var rig = RigDescription.Read(path);
            var screen = new Screen(rig.Display, rig.Display.RefreshHz);
            var renderer = new ReferenceRasteriser(screen, Frames.Gamma);
            var probe = Path.Combine(Path.GetDirectoryName(path)!, "probe.json");
            var acquisition = new VirtualAcquisition { SampleRateHz = 10_000, Probe = probe };
            var settings = SettingsBinder.Bind<SimulationSettings>(rig.Simulation);
            Stage = new Presenter(renderer, screen);
            Rig = new VirtualRig(acquisition, settings, Stage, renderer, screen, seed, realTime: false, rig.Amplifier);
        }

        public Presenter Stage { get; }

        public VirtualRig Rig { get; }

        /// <summary>The next samples of each channel.</summary>
        public short[][] Read(double seconds)
        {
            var block = new SampleBlock(Rig.Layout.Channels.Count, capacity: 100);
            List<short> samples = [];
            for (var i = 0; i < Math.Round(100 * seconds); i++)
            {
                Rig.Read(block);
                samples.AddRange(block.Samples);
            }
            var rows = samples.Chunk(block.Channels).ToList();
            return
            [
                .. Enumerable.Range(0, block.Channels).Select(channel => rows.Select(row => row[channel]).ToArray()),
            ];
        }

        public void Dispose()
        {
            Rig.Dispose();
            Stage.Dispose();
        }
    }
}
