using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Core.Rigs;
using Rig.Simulation.Retina;

namespace Rig.Simulation.Patch;

/// <summary>Patch amplifiers on a board in single-point mode: each tick reads the inputs, then writes the commands.</summary>
internal sealed class VirtualPatch : IVirtualAmplifier
{
    private const double VoltsPerStep = 10.0 / 32768;
    private const double FilterHz = 4000;
    private const double NoiseMv = 0.15;
    private const int NoiseValues = 1 << 16;

    // The retina puts a field up to this far from its soma.
    private const double FieldScatterUm = 22;

    private readonly IReadOnlyList<AmplifierDescription> amplifiers;
    private readonly SeededRandom random;
    private readonly double noisePa;
    private readonly double filterShare;
    private readonly float[] noise;
    private readonly int[] outputOf;
    private readonly double[] filteredVolts;
    private readonly double[] inputVolts;
    private readonly double[] commandVolts;

    public VirtualPatch(
        IReadOnlyList<AmplifierDescription> amplifiers,
        double sampleRateHz,
        SimulationSettings settings,
        SeededRandom random
    )
    {
        (this.amplifiers, this.random, noisePa) = (amplifiers, random, settings.NoisePa);
        filterShare = 1 - Math.Exp(-Math.Tau * FilterHz / sampleRateHz);
        Channels =
        [
            .. amplifiers.Select(amplifier => new Channel(amplifier.Input, ChannelRole.Amplifier, VoltsPerStep, "V")),
        ];
        List<string> names = [.. amplifiers.Select(amplifier => amplifier.Output).OfType<string>()];
        Outputs = new OutputSchedule(names, closesLoop: true);
        outputOf = [.. amplifiers.Select(amplifier => names.IndexOf(amplifier.Output!))];
        Modes = [.. amplifiers.Select(amplifier => amplifier.Mode)];
        Somata = [.. amplifiers.Select(_ => DrawSoma(Math.Max(0, settings.OffCentreUm - FieldScatterUm)))];
        Cells = [.. amplifiers.Select((_, i) => new PatchedCell(settings, sampleRateHz, random.Fork($"cell {i}")))];
        noise = [.. Enumerable.Range(0, NoiseValues).Select(_ => (float)random.Gaussian())];
        (filteredVolts, inputVolts, commandVolts) = (
            new double[Cells.Length],
            new double[Cells.Length],
            new double[names.Count]
        );
    }

    public IReadOnlyList<Channel> Channels { get; }

    public IReadOnlyList<PointUm> ElectrodePositions => [];

    public IReadOnlyList<PointUm> Somata { get; }

    public OutputSchedule Outputs { get; }

    public AmplifierMode[] Modes { get; }

    public PatchedCell[] Cells { get; }

    public void Spike(int cell, double seconds) => Cells[cell].Spike(seconds);

    /// <summary>Takes the synaptic input of the step that the retina has just made.</summary>
    public void Follow(VirtualRetina retina)
    {
        for (var i = 0; i < Cells.Length; i++)
            Cells[i].Follow(retina.Cells[i], retina.Seconds - VirtualRetina.StepSeconds);
    }

    public void Fill(SampleBlock block)
    {
        for (var row = 0; row < block.Count; row++)
        {
            for (var i = 0; i < Cells.Length; i++)
            {
                var (amplifier, mode) = (amplifiers[i], Modes[i]);
                var command = outputOf[i] < 0 ? 0 : commandVolts[outputOf[i]] * amplifier.CommandPerVolt(mode);
                var measured =
                    Cells[i].Step(block.FirstSample + row, mode, command)
                    + (noise[random.Below(NoiseValues)] * (mode.ClampsVoltage() ? noisePa : NoiseMv));
                filteredVolts[i] += filterShare * ((measured / amplifier.InputPerVolt(mode)) - filteredVolts[i]);
                var step = block.Buffer[(row * block.Channels) + i] = short.CreateSaturating(
                    Math.Round(filteredVolts[i] / VoltsPerStep)
                );
                inputVolts[i] = step * VoltsPerStep;
            }
            Outputs.Next(block.FirstSample + row, inputVolts, commandVolts);
        }
    }

    private PointUm DrawSoma(double withinUm)
    {
        var (radiusUm, (sin, cos)) = (withinUm * Math.Sqrt(random.Uniform()), Math.SinCos(random.Uniform(0, Math.Tau)));
        return new PointUm(radiusUm * cos, radiusUm * sin);
    }
}
