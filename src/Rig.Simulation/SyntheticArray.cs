using System.Diagnostics;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Simulation.Arrays;
using Rig.Simulation.Physiology;

namespace Rig.Simulation;

/// <summary>
/// An electrode array under cells that fire at random. It has no retina or display, and serves to test and time the
/// detection and sorting of spikes.
/// </summary>
/// <remarks>
/// The constructor gives clean tissue, in which each cell fires as a Poisson process with a refractory period of 3 ms.
/// <see cref="Realistic"/> gives realistic tissue. The waveforms, noise and hum are those of the virtual rig's array,
/// with its default settings.
/// </remarks>
public sealed class SyntheticArray
{
    private const double RefractorySeconds = 0.003;
    private const double SilentStartSeconds = 0.05;
    private const double UvPerStep = 0.25;

    private readonly IVirtualAmplifier array;
    private readonly SimulatedCell[] simulatedCells;

    // Every cell, ordered by the time of its next spike in seconds.
    private readonly PriorityQueue<int, double> nextSpikes = new();

    /// <summary>Puts cells near electrodes that are chosen at random. No cell fires in the first 50 ms.</summary>
    /// <param name="electrodes">The electrodes' positions in channel order. Their mean is moved to the origin.</param>
    /// <param name="sampleRateHz">The number of samples a second on each channel.</param>
    /// <param name="cells">The number of cells. They share electrodes only if there are too few to go round.</param>
    /// <param name="meanHz">Each cell's mean firing rate, in spikes a second.</param>
    /// <param name="seed">Determines the cells' places and waveforms, their spikes and the noise.</param>
    public SyntheticArray(IReadOnlyList<PointUm> electrodes, double sampleRateHz, int cells, double meanHz, long seed)
        : this(electrodes, sampleRateHz, new SimulationSettings { Cells = cells }, meanHz, seed) { }

    private SyntheticArray(
        IReadOnlyList<PointUm> electrodes,
        double sampleRateHz,
        SimulationSettings settings,
        double meanHz,
        long seed
    )
    {
        var random = new SeededRandom(seed);
        var contacts = electrodes.Select((position, channel) => new Contact(channel, position, Label: null)).ToList();
        array = ArrayFactory.Create(contacts, sampleRateHz, UvPerStep, settings, random);
        Layout = new SourceLayout(sampleRateHz, array.Channels, array.ElectrodePositions);

        SimulatedCell CellAt(int cell) =>
            array.Cells switch
            {
                RealisticCells tissue => Bursting(tissue.Cells[cell], tissue.NoiseUv, meanHz, random),
                CleanCells tissue => Clean(tissue.Footprints[cell], tissue.NoiseUv, meanHz, random),
                _ => throw new UnreachableException(),
            };
        simulatedCells = [.. Enumerable.Range(0, settings.Cells).Select(CellAt)];
        TroughsSd = [.. simulatedCells.Select(cell => cell.TroughSd)];
        BestChannels = [.. simulatedCells.Select(cell => cell.BestChannel)];

        var firstSpikes = new (int Cell, double Seconds)[settings.Cells];
        for (var cell = 0; cell < firstSpikes.Length; cell++)
            firstSpikes[cell] = (cell, SilentStartSeconds + simulatedCells[cell].DrawIntervalSeconds());
        nextSpikes.EnqueueRange(firstSpikes);
    }

    /// <summary>The sample rate, the channels and their positions. Every channel is an electrode.</summary>
    public SourceLayout Layout { get; }

    /// <summary>Where each cell's body lies, in the coordinates of the electrodes in <see cref="Layout"/>.</summary>
    public IReadOnlyList<PointUm> Somata => array.Cells.Somata;

    /// <summary>
    /// The depth of each cell's mean spike on its best channel, in SDs of the noise, both after a band-pass from 300 to
    /// 3000 Hz. In realistic tissue it drifts from this value.
    /// </summary>
    public IReadOnlyList<double> TroughsSd { get; }

    /// <summary>The channel on which each cell's trough is deepest. It may be on the axon, far away.</summary>
    public IReadOnlyList<int> BestChannels { get; }

    /// <summary>
    /// Is told of each spike of the faint background of realistic tissue, with the cell's index and the sample of its
    /// trough. Those indices come after the reported cells'.
    /// </summary>
    public Action<int, long>? BackgroundSpiked { get; set; }

    /// <summary>Lays realistic tissue on an array. Its cells fire in bursts, each at a rate of its own.</summary>
    /// <param name="electrodes">The electrodes' positions in channel order. Their mean is moved to the origin.</param>
    /// <param name="sampleRateHz">The number of samples a second on each channel.</param>
    /// <param name="cells">
    /// The number of cells whose spikes are reported. They are deeper than about 5 noise SDs, if the array sees enough
    /// such cells. The fainter ones make a background, whose spikes go to <see cref="BackgroundSpiked"/>.
    /// </param>
    /// <param name="seed">Determines the cells' places and waveforms, their spikes and the noise.</param>
    /// <param name="meanHz">The mean of the reported cells' firing rates; by default that of real cells.</param>
    public static SyntheticArray Realistic(
        IReadOnlyList<PointUm> electrodes,
        double sampleRateHz,
        int cells,
        long seed,
        double meanHz = SpontaneousTrain.UsualMeanHz
    )
    {
        var settings = new SimulationSettings { Tissue = TissueKind.Realistic, Cells = cells };
        return new SyntheticArray(electrodes, sampleRateHz, settings, meanHz, seed);
    }

    /// <summary>Fills a block to its capacity with the samples that follow those that it holds.</summary>
    /// <param name="block">A new block at first, and the same one at each later call.</param>
    /// <param name="spiked">
    /// Called for each spike that starts in the block, with the cell's index and the sample of the spike's trough.
    /// </param>
    public void Next(SampleBlock block, Action<int, long>? spiked = null)
    {
        block.FirstSample = block.EndSample;
        block.Count = block.Capacity;

        if (array is RealisticArray realistic)
            realistic.BackgroundSpiked = BackgroundSpiked;

        while (nextSpikes.TryPeek(out var cell, out var seconds) && seconds * Layout.SampleRateHz < block.EndSample)
        {
            nextSpikes.DequeueEnqueue(cell, seconds + simulatedCells[cell].DrawIntervalSeconds());
            array.AddSpike(cell, seconds);

            var troughSample = (long)Math.Round((seconds + simulatedCells[cell].TroughSeconds) * Layout.SampleRateHz);
            spiked?.Invoke(cell, troughSample);
        }
        array.Fill(block);
    }

    private static SimulatedCell Clean(SpikeFootprint footprint, double noiseUv, double meanHz, SeededRandom random)
    {
        var meanWaitSeconds = (1 / meanHz) - RefractorySeconds;
        return new SimulatedCell(
            footprint.BestChannel,
            footprint.TroughUv / noiseUv,
            SpikeFootprint.TroughSeconds,
            DrawIntervalSeconds: () => RefractorySeconds + (random.Exponential() * meanWaitSeconds)
        );
    }

    private static SimulatedCell Bursting(ArrayCell cell, double noiseUv, double meanHz, SeededRandom random)
    {
        var train = new SpontaneousTrain(meanHz, random);
        var troughSd = cell.ExpectedTroughUv(train) / noiseUv;
        return new SimulatedCell(cell.BestChannel, troughSd, cell.TroughSeconds, train.DrawIntervalSeconds);
    }

    /// <summary>What is known of one cell, and how it fires.</summary>
    private sealed record SimulatedCell(
        int BestChannel,
        double TroughSd,
        double TroughSeconds,
        Func<double> DrawIntervalSeconds
    );
}
