using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Detection;
using Rig.Signals.Sorting;

namespace Rig.Cli.Commands;

/// <summary>Finds the spikes in a file whose channels are the traces of cell-attached pipettes.</summary>
/// <remarks>
/// Each electrode is taken to be a pipette or, in a file that has no electrodes, each auxiliary channel. Every pipette
/// has a detector of its own, which finds its own threshold and polarity. Within a block, spikes are given channel by
/// channel.
/// </remarks>
internal sealed class CellAttachedDetector : IBlockDetector
{
    /// <summary>What the summary calls this detector, whether it was given blocks or whole sweeps.</summary>
    public const string DetectorName = "cell-attached";

    private const double UvPerVolt = 1e6;

    private readonly List<Pipette> pipettes = [];
    private readonly List<Spike> found = [];
    private float[] traceUv = [];

    /// <summary>Makes a detector for each pipette among a file's channels.</summary>
    public CellAttachedDetector(SourceLayout layout)
    {
        var pipetteRole = layout.ElectrodePositions.Count > 0 ? ChannelRole.Electrode : ChannelRole.Auxiliary;
        foreach (var (index, channel) in layout.Channels.Index())
        {
            if (channel.Role != pipetteRole)
                continue;

            var uvPerStep = channel.Units == "V" ? channel.UnitsPerStep * UvPerVolt : channel.UnitsPerStep;
            pipettes.Add(new Pipette(index, (float)uvPerStep, new PatchSpikeDetector(layout.SampleRateHz)));
        }
    }

    /// <inheritdoc/>
    public string Name => DetectorName;

    /// <inheritdoc/>
    public SpikeSorter? Sorter => null;

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        if (traceUv.Length < block.Count)
            traceUv = new float[block.Capacity];

        found.Clear();
        foreach (var (channel, uvPerStep, detector) in pipettes)
        {
            for (var row = 0; row < block.Count; row++)
                traceUv[row] = block.Buffer[(row * block.Channels) + channel] * uvPerStep;
            Collect(channel, detector.Process(traceUv.AsSpan(0, block.Count), block.FirstSample));
        }
        return CollectionsMarshal.AsSpan(found);
    }

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> Flush()
    {
        found.Clear();
        foreach (var pipette in pipettes)
            Collect(pipette.Channel, pipette.Detector.Flush());
        return CollectionsMarshal.AsSpan(found);
    }

    private void Collect(int channel, ReadOnlySpan<Spike> spikes)
    {
        foreach (var spike in spikes)
            found.Add(spike with { Channel = channel });
    }

    /// <summary>One channel of the layout, with its gain and its own detector.</summary>
    private sealed record Pipette(int Channel, float UvPerStep, PatchSpikeDetector Detector);
}
