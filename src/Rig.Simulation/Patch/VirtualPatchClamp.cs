using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Core.Rigs;
using Rig.Simulation.Retina;

namespace Rig.Simulation.Patch;

/// <summary>Simulated patch-clamp amplifiers, each with a cell of its own, on one acquisition board.</summary>
/// <remarks>
/// The board works one sample at a time: it reads every input, and then sets the commands for the next sample. A
/// dynamic clamp can therefore answer within one sample. Each amplifier adds white noise to what its
/// <see cref="PatchedCell"/> gives, scales it by its gain and passes it through a first-order low-pass filter.
/// </remarks>
internal sealed class VirtualPatchClamp : IVirtualAmplifier
{
    // The board's inputs have 16 bits, and span ±10 V.
    private const double VoltsPerStep = 10.0 / 32768;
    private const double VoltageNoiseSdMv = 0.15;

    // Picking from a table of normal numbers is faster than drawing one for each sample.
    private const int NoiseTableLength = 1 << 16;

    // The retina moves a field up to 15 µm from its soma in x and in y, and so by less than this in all.
    private const double MaxFieldScatterUm = 22;

    private readonly IReadOnlyList<AmplifierDescription> amplifiers;
    private readonly double sampleRateHz;
    private readonly SimulationSettings settings;
    private readonly SeededRandom random;
    private readonly double currentNoiseSdPa;
    private readonly double lowPassShare;
    private readonly float[] noiseTable;

    // These have an entry for each amplifier. An output index is −1 if the amplifier's command is not connected.
    private readonly AmplifierMode[] modes;
    private readonly int[] outputIndices;
    private readonly double[] filteredVolts;
    private readonly double[] inputVolts;

    // This has an entry for each of the board's outputs.
    private readonly double[] outputVolts;

    private PatchedCells cells;

    /// <summary>Draws a cell for each amplifier, at a random place near the tissue's centre.</summary>
    public VirtualPatchClamp(
        IReadOnlyList<AmplifierDescription> amplifiers,
        double sampleRateHz,
        SimulationSettings settings,
        SeededRandom random
    )
    {
        this.amplifiers = amplifiers;
        this.sampleRateHz = sampleRateHz;
        this.settings = settings;
        this.random = random;
        currentNoiseSdPa = settings.NoisePa;
        lowPassShare = 1 - Math.Exp(-Math.Tau * PatchedCell.LowPassHz / sampleRateHz);

        Channels = [.. amplifiers.Select(ChannelOf)];
        modes = [.. amplifiers.Select(amplifier => amplifier.Mode)];
        filteredVolts = new double[amplifiers.Count];
        inputVolts = new double[amplifiers.Count];

        var outputNames = amplifiers.Select(amplifier => amplifier.Output).OfType<string>().ToList();
        Outputs = new OutputSchedule(outputNames, closesLoop: true);
        outputIndices = [.. amplifiers.Select(amplifier => outputNames.IndexOf(amplifier.Output!))];
        outputVolts = new double[outputNames.Count];

        cells = (PatchedCells)DrawCells(random);

        noiseTable = new float[NoiseTableLength];
        for (var i = 0; i < noiseTable.Length; i++)
            noiseTable[i] = (float)random.Gaussian();
    }

    /// <inheritdoc/>
    public IReadOnlyList<Channel> Channels { get; }

    /// <inheritdoc/>
    public IReadOnlyList<PointUm> ElectrodePositions => [];

    /// <inheritdoc/>
    public RecordedCells Cells => cells;

    /// <summary>The board's outputs, which carry the amplifiers' commands.</summary>
    public OutputSchedule Outputs { get; }

    /// <inheritdoc/>
    public RecordedCells DrawCells(SeededRandom cellRandom)
    {
        var somaRangeUm = Math.Max(0, settings.OffCentreUm - MaxFieldScatterUm);
        var somata = new PointUm[amplifiers.Count];
        var models = new PatchedCell[amplifiers.Count];
        for (var i = 0; i < amplifiers.Count; i++)
        {
            somata[i] = DrawPointInDisc(somaRangeUm, cellRandom);
            models[i] = new PatchedCell(settings, sampleRateHz, cellRandom.Fork($"cell {i}"));
        }
        return new PatchedCells(somata, models);
    }

    /// <inheritdoc/>
    public void Use(RecordedCells newCells) => cells = (PatchedCells)newCells;

    /// <summary>Switches an amplifier to another mode, from its next sample on.</summary>
    public void SetMode(int amplifier, AmplifierMode mode) => modes[amplifier] = mode;

    /// <inheritdoc/>
    public void AddSpike(int cell, double seconds) => cells.Models[cell].AddSpike(seconds);

    /// <summary>Gives each cell its synaptic input from the step that the retina has just made.</summary>
    public void TakeSynapticInput(VirtualRetina retina)
    {
        var stepStartSeconds = retina.Seconds - VirtualRetina.StepSeconds;
        for (var i = 0; i < cells.Models.Length; i++)
            cells.Models[i].Synapses.AddStep(retina.Cells[i], stepStartSeconds);
    }

    /// <inheritdoc/>
    public void Fill(SampleBlock block)
    {
        // No sample has come before the first to set its commands.
        if (block.FirstSample == 0)
            Outputs.Resting(outputVolts);

        for (var row = 0; row < block.Count; row++)
        {
            var sample = block.FirstSample + row;
            for (var i = 0; i < cells.Models.Length; i++)
            {
                var steps = short.CreateSaturating(Math.Round(NextVolts(i, sample) / VoltsPerStep));
                block.Buffer[(row * block.Channels) + i] = steps;
                inputVolts[i] = steps * VoltsPerStep;
            }
            Outputs.Next(sample, inputVolts, outputVolts);
        }
    }

    private static Channel ChannelOf(AmplifierDescription amplifier) =>
        new(amplifier.Input, ChannelRole.Amplifier, VoltsPerStep, "V");

    /// <summary>Advances one amplifier and its cell to a sample, and returns the amplifier's output voltage.</summary>
    private double NextVolts(int index, long sample)
    {
        var amplifier = amplifiers[index];
        var mode = modes[index];
        var output = outputIndices[index];
        var command = output < 0 ? 0 : outputVolts[output] * amplifier.CommandPerVolt(mode);

        // The signal and the noise are in pA if the mode clamps the voltage, and otherwise in mV.
        var signal = cells.Models[index].Step(sample, mode, command);
        var noiseSd = mode.ClampsVoltage() ? currentNoiseSdPa : VoltageNoiseSdMv;
        var noise = noiseTable[random.Below(NoiseTableLength)] * noiseSd;

        var unfilteredVolts = (signal + noise) / amplifier.InputPerVolt(mode);
        filteredVolts[index] += lowPassShare * (unfilteredVolts - filteredVolts[index]);
        return filteredVolts[index];
    }

    private static PointUm DrawPointInDisc(double radiusUm, SeededRandom random)
    {
        // The square root makes every part of the disc's area equally likely.
        var distanceUm = radiusUm * Math.Sqrt(random.Uniform());
        var (sin, cos) = Math.SinCos(random.Uniform(0, Math.Tau));
        return new PointUm(distanceUm * cos, distanceUm * sin);
    }
}
