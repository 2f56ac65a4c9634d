using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;

namespace Rig.Simulation;

/// <summary>
/// An electrode array under cells that fire at random. It has no retina or display, and serves to test and time the
/// detection and sorting of spikes.
/// </summary>
/// <remarks>
/// Each cell fires as a Poisson process with a refractory period of 3 ms. The waveforms, noise and hum are those of
/// the virtual rig's array, with its default settings.
/// </remarks>
public sealed class SyntheticArray
{
    private const double RefractorySeconds = 0.003;
    private const double SilentStartSeconds = 0.05;
    private const double UvPerStep = 0.25;

    private readonly VirtualArray array;
    private readonly SeededRandom random;
    private readonly double meanHz;

    // Every cell, ordered by the time of its next spike in seconds.
    private readonly PriorityQueue<int, double> nextSpikes = new();

    /// <summary>Puts cells near electrodes that are chosen at random. No cell fires in the first 50 ms.</summary>
    /// <param name="electrodes">The electrodes' positions in channel order. Their mean is moved to the origin.</param>
    /// <param name="sampleRateHz">The number of samples a second on each channel.</param>
    /// <param name="cells">The number of cells. They share electrodes only if there are too few to go round.</param>
    /// <param name="meanHz">Each cell's mean firing rate, in spikes a second.</param>
    /// <param name="seed">Determines the cells' places and waveforms, their spikes and the noise.</param>
    public SyntheticArray(IReadOnlyList<PointUm> electrodes, double sampleRateHz, int cells, double meanHz, long seed)
    {
        this.meanHz = meanHz;
        random = new SeededRandom(seed);

        var contacts = electrodes.Select((position, channel) => new Contact(channel, position, Label: null)).ToList();
        array = new VirtualArray(contacts, sampleRateHz, UvPerStep, new SimulationSettings { Cells = cells }, random);
        Layout = new SourceLayout(sampleRateHz, array.Channels, array.ElectrodePositions);

        var firstSpikes = new (int Cell, double Seconds)[cells];
        for (var cell = 0; cell < cells; cell++)
            firstSpikes[cell] = (cell, SilentStartSeconds + DrawIntervalSeconds());
        nextSpikes.EnqueueRange(firstSpikes);
    }

    /// <summary>The sample rate, the channels and their positions. Every channel is an electrode.</summary>
    public SourceLayout Layout { get; }

    /// <summary>Where each cell's body lies, in the coordinates of the electrodes in <see cref="Layout"/>.</summary>
    public IReadOnlyList<PointUm> Somata => array.Cells.Somata;

    /// <summary>Fills a block to its capacity with the samples that follow those that it holds.</summary>
    /// <param name="block">A new block at first, and the same one at each later call.</param>
    /// <param name="spiked">
    /// Called for each spike that starts in the block, with the cell's index and the sample of the spike's trough.
    /// </param>
    public void Next(SampleBlock block, Action<int, long>? spiked = null)
    {
        block.FirstSample = block.EndSample;
        block.Count = block.Capacity;

        while (nextSpikes.TryPeek(out var cell, out var seconds) && seconds * Layout.SampleRateHz < block.EndSample)
        {
            nextSpikes.DequeueEnqueue(cell, seconds + DrawIntervalSeconds());
            array.AddSpike(cell, seconds);

            var troughSample = (long)Math.Round((seconds + SpikeFootprint.TroughSeconds) * Layout.SampleRateHz);
            spiked?.Invoke(cell, troughSample);
        }
        array.Fill(block);
    }

    private double DrawIntervalSeconds()
    {
        var meanWaitSeconds = (1 / meanHz) - RefractorySeconds;
        return RefractorySeconds + (random.Exponential() * meanWaitSeconds);
    }
}
