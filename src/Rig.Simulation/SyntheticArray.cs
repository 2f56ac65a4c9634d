using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;

namespace Rig.Simulation;

/// <summary>An array under cells that fire at random, for timing the signal path without a retina or a display.</summary>
public sealed class SyntheticArray
{
    private const double RefractorySeconds = 0.003;
    private readonly VirtualArray array;
    private readonly SeededRandom random;
    private readonly PriorityQueue<int, double> nextSpikes = new();
    private readonly double meanHz;

    public SyntheticArray(IReadOnlyList<PointUm> electrodes, double sampleRateHz, int cells, double meanHz, long seed)
    {
        (random, this.meanHz) = (new SeededRandom(seed), meanHz);
        array = new VirtualArray(
            [.. electrodes.Select((place, channel) => new Contact(channel, place, null))],
            sampleRateHz,
            0.25,
            new SimulationSettings { Cells = cells },
            random
        );
        Layout = new SourceLayout(sampleRateHz, array.Channels, array.ElectrodePositions);
        nextSpikes.EnqueueRange(Enumerable.Range(0, cells).Select(cell => (cell, 0.05 + Interval())));
    }

    public SourceLayout Layout { get; }

    public IReadOnlyList<PointUm> Somata => array.Somata;

    /// <summary>Fills the block with the samples that follow those it holds, and tells of each spike's cell and trough.</summary>
    public void Next(SampleBlock block, Action<int, long>? spiked = null)
    {
        (block.FirstSample, block.Count) = (block.EndSample, block.Capacity);
        while (nextSpikes.TryPeek(out var cell, out var seconds) && seconds * Layout.SampleRateHz < block.EndSample)
        {
            nextSpikes.DequeueEnqueue(cell, seconds + Interval());
            array.Spike(cell, seconds);
            spiked?.Invoke(cell, (long)Math.Round((seconds + VirtualArray.TroughSeconds) * Layout.SampleRateHz));
        }
        array.Fill(block);
    }

    private double Interval() => RefractorySeconds + (random.Exponential() * ((1 / meanHz) - RefractorySeconds));
}
