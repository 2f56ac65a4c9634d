using System.Numerics.Tensors;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;

namespace Rig.Simulation;

/// <summary>A simulated electrode array, which records spikes over white noise and mains hum.</summary>
/// <remarks>
/// Each cell's soma is put near an electrode that is chosen at random, and gets a <see cref="SpikeFootprint"/>. A
/// block is first filled with noise and hum, and the waveforms of the spikes that are in progress are then added. The
/// noise of each sample is a random stretch of one long table, which is as fast as copying even for thousands of
/// channels.
/// </remarks>
internal sealed class VirtualArray : IVirtualAmplifier
{
    // How far a soma may lie from its electrode, in x and in y.
    private const double SomaScatterUm = 20;

    // The SD of a spike's size, as a share of its cell's mean.
    private const double AmplitudeJitter = 0.05;

    private const double HumAmplitudeUv = 15;
    private const int MainsHz = 50;
    private const int NoiseStretches = 1 << 18;

    private readonly double sampleRateHz;
    private readonly double uvPerStep;
    private readonly SimulationSettings settings;
    private readonly double humAmplitudeSteps;
    private readonly SeededRandom random;
    private readonly short[] noiseTable;

    // Large from the start, so that it need not grow in real time.
    private readonly List<ActiveSpike> activeSpikes = new(capacity: 1 << 14);
    private ArrayCells cells;

    /// <summary>Centres the electrodes on the origin, and draws the cells' places and waveforms.</summary>
    public VirtualArray(
        IReadOnlyList<Contact> contacts,
        double sampleRateHz,
        double uvPerStep,
        SimulationSettings settings,
        SeededRandom random
    )
    {
        this.sampleRateHz = sampleRateHz;
        this.uvPerStep = uvPerStep;
        this.settings = settings;
        this.random = random;
        humAmplitudeSteps = HumAmplitudeUv / uvPerStep;

        ElectrodePositions = CentredPositions(contacts);
        Channels = [.. contacts.Select(contact => ChannelOf(contact, uvPerStep))];
        cells = (ArrayCells)DrawCells(random);

        noiseTable = new short[NoiseStretches + contacts.Count];
        for (var i = 0; i < noiseTable.Length; i++)
            noiseTable[i] = short.CreateSaturating(Math.Round(random.Gaussian() * settings.NoiseUv / uvPerStep));
    }

    /// <inheritdoc/>
    public IReadOnlyList<Channel> Channels { get; }

    /// <inheritdoc/>
    public IReadOnlyList<PointUm> ElectrodePositions { get; }

    /// <inheritdoc/>
    public RecordedCells Cells => cells;

    /// <inheritdoc/>
    public RecordedCells DrawCells(SeededRandom cellRandom)
    {
        var somata = DrawSomata(settings.Cells, settings.SharedElectrodes, cellRandom);
        var footprints = new SpikeFootprint[somata.Length];
        for (var cell = 0; cell < footprints.Length; cell++)
            footprints[cell] = new SpikeFootprint(
                somata[cell],
                ElectrodePositions,
                sampleRateHz,
                uvPerStep,
                cellRandom
            );
        return new ArrayCells(somata, footprints);
    }

    /// <inheritdoc/>
    public void Use(RecordedCells newCells)
    {
        cells = (ArrayCells)newCells;
        activeSpikes.Clear();
    }

    /// <inheritdoc/>
    public void AddSpike(int cell, double seconds)
    {
        var scale = (float)(1 + (AmplitudeJitter * random.Gaussian()));
        activeSpikes.Add(new ActiveSpike(cell, seconds * sampleRateHz, scale));
    }

    /// <inheritdoc/>
    public void Fill(SampleBlock block)
    {
        FillWithNoiseAndHum(block);
        AddActiveSpikes(block);
    }

    private static PointUm[] CentredPositions(IReadOnlyList<Contact> contacts)
    {
        var meanX = contacts.Average(contact => contact.Position.X);
        var meanY = contacts.Average(contact => contact.Position.Y);
        var middle = new PointUm(meanX, meanY);
        return [.. contacts.Select(contact => contact.Position - middle)];
    }

    private static Channel ChannelOf(Contact contact, double uvPerStep) =>
        new(contact.Label ?? $"{contact.Channel}", ChannelRole.Electrode, uvPerStep, "uV");

    private PointUm[] DrawSomata(int cellCount, int sharedElectrodes, SeededRandom cellRandom)
    {
        // Once the occupied electrodes have a cell each, the remaining cells go to the same electrodes again.
        var electrodes = cellRandom.Shuffled(ElectrodePositions);
        var occupiedCount = Math.Clamp(cellCount - sharedElectrodes, 1, electrodes.Length);

        var somata = new PointUm[cellCount];
        for (var cell = 0; cell < cellCount; cell++)
        {
            var offsetXUm = cellRandom.Uniform(-SomaScatterUm, SomaScatterUm);
            var offsetYUm = cellRandom.Uniform(-SomaScatterUm, SomaScatterUm);
            somata[cell] = electrodes[cell % occupiedCount] + new PointUm(offsetXUm, offsetYUm);
        }
        return somata;
    }

    private void FillWithNoiseAndHum(SampleBlock block)
    {
        var electrodeCount = Channels.Count;
        for (var row = 0; row < block.Count; row++)
        {
            var mainsHalfCycles = 2 * MainsHz * (block.FirstSample + row) / sampleRateHz;
            var hum = (short)(humAmplitudeSteps * double.SinPi(mainsHalfCycles));
            var noise = noiseTable.AsSpan(random.Below(NoiseStretches), electrodeCount);
            TensorPrimitives.Add(noise, hum, block.Buffer.AsSpan(row * block.Channels, electrodeCount));
        }
    }

    /// <summary>Adds the spikes' waveforms to a block, and forgets the spikes that have ended.</summary>
    private void AddActiveSpikes(SampleBlock block)
    {
        var keptCount = 0;
        for (var i = 0; i < activeSpikes.Count; i++)
        {
            var spike = activeSpikes[i];
            var continuesLater = cells.Footprints[spike.Cell].AddTo(block, spike.StartSample, spike.Scale);
            if (continuesLater)
            {
                activeSpikes[keptCount] = spike;
                keptCount++;
            }
        }
        activeSpikes.RemoveRange(keptCount, activeSpikes.Count - keptCount);
    }

    /// <summary>The cells on the array, each with the waveforms that it leaves on the electrodes.</summary>
    private sealed record ArrayCells(IReadOnlyList<PointUm> Somata, SpikeFootprint[] Footprints) : RecordedCells(Somata)
    {
        public override TrueCell Describe(int cell, TrueCell fromRetina) => fromRetina;
    }

    /// <summary>A spike whose waveform has not yet been written in full.</summary>
    private readonly record struct ActiveSpike(int Cell, double StartSample, float Scale);
}
