using System.Numerics.Tensors;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;

namespace Rig.Simulation.Arrays;

/// <summary>A simulated array under clean tissue, which records spikes over white noise and mains hum.</summary>
/// <remarks>
/// Each cell's soma is put near an electrode that is chosen at random, and gets a <see cref="SpikeFootprint"/>. A
/// block is first filled with noise and hum, and the waveforms of the spikes that are in progress are then added. The
/// noise of each sample is a random stretch of one long table, which is as fast as copying even for thousands of
/// channels.
/// </remarks>
internal sealed class CleanArray : IVirtualAmplifier
{
    // How far a soma may lie from its electrode, in x and in y.
    private const double SomaScatterUm = 20;

    // The SD of a spike's size, as a share of its cell's mean.
    private const double AmplitudeJitter = 0.05;

    private const double HumAmplitudeUv = 15;
    private const int MainsHz = 50;
    private const int NoiseStretches = 1 << 18;

    private readonly ArrayGeometry geometry;
    private readonly double sampleRateHz;
    private readonly double uvPerStep;
    private readonly SimulationSettings settings;
    private readonly double humAmplitudeSteps;
    private readonly SeededRandom random;
    private readonly short[] noiseTable;

    // Large from the start, so that it need not grow in real time.
    private readonly List<ActiveSpike> activeSpikes = new(capacity: 1 << 14);
    private CleanCells cells;

    /// <summary>Draws the cells' places and waveforms.</summary>
    public CleanArray(
        IReadOnlyList<Channel> channels,
        ArrayGeometry geometry,
        SimulationSettings settings,
        SeededRandom random
    )
    {
        this.geometry = geometry;
        sampleRateHz = geometry.SampleRateHz;
        uvPerStep = channels[0].UnitsPerStep;
        this.settings = settings;
        this.random = random;
        humAmplitudeSteps = HumAmplitudeUv / uvPerStep;

        Channels = channels;
        cells = (CleanCells)DrawCells(random);

        noiseTable = new short[NoiseStretches + channels.Count];
        for (var i = 0; i < noiseTable.Length; i++)
            noiseTable[i] = short.CreateSaturating(Math.Round(random.Gaussian() * settings.NoiseUv / uvPerStep));
    }

    /// <inheritdoc/>
    public IReadOnlyList<Channel> Channels { get; }

    /// <inheritdoc/>
    public IReadOnlyList<PointUm> ElectrodePositions => geometry.Electrodes;

    /// <inheritdoc/>
    public RecordedCells Cells => cells;

    /// <inheritdoc/>
    public RecordedCells DrawCells(SeededRandom cellRandom)
    {
        var somata = DrawSomata(settings.Cells, settings.SharedElectrodes, cellRandom);
        var footprints = Array.ConvertAll(somata, soma => new SpikeFootprint(soma, geometry, uvPerStep, cellRandom));
        return new CleanCells(somata, footprints, settings.NoiseUv * geometry.Band.NoiseSd(keptShare: 0))
        {
            SpikeSamples = settings.TrueSpikes ? [.. somata.Select(_ => new List<long>())] : null,
        };
    }

    /// <inheritdoc/>
    public void Use(RecordedCells newCells)
    {
        cells = (CleanCells)newCells;
        activeSpikes.Clear();
    }

    /// <inheritdoc/>
    public void AddSpike(int cell, double seconds)
    {
        var scale = (float)(1 + (AmplitudeJitter * random.Gaussian()));
        activeSpikes.Add(new ActiveSpike(cell, seconds * sampleRateHz, scale));
        cells.SpikeSamples?[cell].Add((long)Math.Round((seconds + SpikeFootprint.TroughSeconds) * sampleRateHz));
    }

    /// <inheritdoc/>
    public void Fill(SampleBlock block)
    {
        FillWithNoiseAndHum(block);
        AddActiveSpikes(block);
    }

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

    /// <summary>A spike whose waveform has not yet been written in full.</summary>
    private readonly record struct ActiveSpike(int Cell, double StartSample, float Scale);
}
