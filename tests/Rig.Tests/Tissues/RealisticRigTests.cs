using System.Runtime.InteropServices;
using MathNet.Numerics.Statistics;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Simulation;
using Rig.Simulation.Patch;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Tests.Tissues;

public sealed class RealisticRigTests : IDisposable
{
    private const string Realistic = "tissue = 'realistic'\ntrue_spikes = true";
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [Long]
    [InlineData(false, Realistic)]
    [InlineData(true, Realistic)]
    [InlineData(false, "true_spikes = true")]
    [InlineData(true, "true_spikes = true")]
    public void Run_TrueSpikes_AreWhereTheRecordingHasTroughsOfTheTrueDepth(bool isPatch, string simulation)
    {
        var recording = SmallRig.Run(folder, "checkerboard-noise", Write(isPatch, simulation), 5, "duration_s=8");
        var file = Directory.GetFiles(recording.Files.Folder, "continuous.dat", SearchOption.AllDirectories).Single();
        var rows = MemoryMarshal
            .Cast<byte, short>(File.ReadAllBytes(file).AsSpan())
            .ToArray()
            .Chunk(isPatch ? 2 : 7)
            .ToList();

        var cells = SmallRig.Truth(recording).Cells;
        Assert.Equal(isPatch ? 1 : 6, cells.Count);
        foreach (var cell in cells)
        {
            var voltage = TissueMeasures.Filtered([.. rows.Select(row => (double)row[cell.Channel ?? 0])], 10_000);
            var samples = cell.SpikeSamples!.Where(sample => sample > 2 && sample + 2 < voltage.Length).ToList();
            var trough = -Enumerable.Range(-2, 5).Min(lag => samples.Average(sample => voltage[sample + lag]));
            Assert.InRange(trough / TissueMeasures.RobustSd(voltage) / cell.TroughSd!.Value, 0.55, 1.35);
            Assert.Equal(cell.Spikes, cell.SpikeSamples!.Count);
            Assert.StartsWith(cell.Polarity, cell.Type, StringComparison.Ordinal);
            Assert.InRange(double.Hypot(cell.XUm - cell.Soma.XUm, cell.YUm - cell.Soma.YUm), 0.01, 120);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void UseTissue_Realistic_GivesTheCellsOfTheOtherSeedWhichThenFire(bool isPatch)
    {
        var description = RigDescription.Read(Write(isPatch, Realistic));
        var screen = new Screen(description.Display, description.Display.RefreshHz);
        var renderer = new ReferenceRasteriser(screen, Frames.Gamma);
        using var stage = new Presenter(renderer, screen);
        var acquisition = new VirtualAcquisition { SampleRateHz = 10_000, Probe = folder["probe.json"] };
        var settings = SettingsBinder.Bind<SimulationSettings>(description.Simulation);
        VirtualRig Open(long seed) =>
            new(acquisition, settings, stage, renderer, screen, seed, realTime: false, description.Amplifier);
        using var moved = Open(seed: 1);
        using var opened = Open(seed: 2);
        var block = new SampleBlock(moved.Layout.Channels.Count, capacity: 100);
        while (block.EndSample < 5000)
            moved.Read(block);

        moved.UseTissue(2);
        Assert.Equivalent(opened.Truth.Cells, moved.Truth.Cells, strict: true);
        while (block.EndSample < 65_000)
            moved.Read(block);
        Assert.InRange(moved.Truth.Cells.SelectMany(cell => cell.SpikeSamples!).Min(), 5000, 65_000);
    }

    [Fact]
    public void PatchClamp_FirstSample_HasTheHoldingValue()
    {
        var amplifiers = RigDescription.Read(SmallPatchRig.Write(folder, "voltage-clamp")).Amplifier;
        var clamp = new VirtualPatchClamp(amplifiers, 10_000, new SimulationSettings(), new SeededRandom(1));
        var holdingVolts = -60 / amplifiers[0].CommandPerVolt(AmplifierMode.VoltageClamp);
        clamp.Outputs.Hold(output: 0, holdingVolts, lowVolts: -10, highVolts: 10);
        var block = new SampleBlock(channels: 1, capacity: 10) { Count = 10 };
        clamp.Fill(block);

        // A step of 60 mV through the access resistance would give thousands of pA.
        var paPerStep = clamp.Channels[0].UnitsPerStep * amplifiers[0].InputPerVolt(AmplifierMode.VoltageClamp);
        Assert.All(block.Buffer, steps => Assert.InRange(steps * paPerStep, -100, 100));
    }

    [Fact]
    public void Pipette_OverTenMinutes_HasASealThatDrifts()
    {
        var pipette = new RealisticPipette(new SeededRandom(1));
        var shares = new List<double>();
        for (var second = 0; second < 600; second++)
        {
            pipette.AdvanceTo(1000.0 * second);
            shares.Add(pipette.SealShare);
        }
        Assert.Equal(1, shares[0]);
        Assert.InRange(shares.StandardDeviation(), 0.05, 0.3);
    }

    [Theory]
    [InlineData("patch")]
    [InlineData("mea60")]
    [InlineData("mea252")]
    [InlineData("mea4096")]
    public void ShippedRig_Realistic_IsItsCleanPartnerWithOtherTissue(string name)
    {
        var clean = RigDescription.Read(TestData.InRepository($"rig-configs/virtual-{name}.toml"));
        var realistic = RigDescription.Read(TestData.InRepository($"rig-configs/virtual-{name}-realistic.toml"));
        Assert.Equal(clean.Display, realistic.Display);
        Assert.Equal(TissueKind.Clean, SettingsBinder.Bind<SimulationSettings>(clean.Simulation).Tissue);
        Assert.Equal(TissueKind.Realistic, SettingsBinder.Bind<SimulationSettings>(realistic.Simulation).Tissue);
    }

    [Fact]
    [Long]
    public void Bench_Soak_FollowsMemoryAndUnitsOnRealisticTissueForTenTimesAsLong()
    {
        var rig = SmallRig.Write(folder);
        var result = RigCli.Run("bench", "--rig", rig, "--seconds", "1", "--soak", "--disk", folder["."], "--json");
        var load = result.Json["load"]![0]!;
        Assert.Equal("realistic", (string)load["tissue"]!);
        Assert.Equal(10, (double)load["seconds"]!);
        Assert.Equal(Enumerable.Range(1, 10), load["course"]!.AsArray().Select(at => (int)(double)at!["seconds"]!));
        Assert.Equal((int)load["units"]!, (int)load["course"]![9]!["units"]!);
    }

    private string Write(bool isPatch, string simulation) =>
        isPatch ? SmallPatchRig.Write(folder, simulation: simulation) : SmallRig.Write(folder, simulation);
}
