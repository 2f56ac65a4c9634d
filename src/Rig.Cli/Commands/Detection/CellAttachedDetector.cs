using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Detection;
using Rig.Signals.Sorting;

namespace Rig.Cli.Commands;

/// <summary>Finds the spikes in a file whose channels are pipettes, cell-attached or whole-cell.</summary>
/// <remarks>
/// Each electrode is taken to be a pipette or, in a file that has no electrodes, each auxiliary channel. Every pipette
/// has a detector of its own, which finds its own threshold and polarity. Within a block, spikes are given channel by
/// channel. Where a sweep began after a pause, the detectors are flushed, so that the jump there is not seen.
/// </remarks>
internal sealed class CellAttachedDetector : IBlockDetector
{
    /// <summary>What the summary calls this detector, whether it was given blocks or whole sweeps.</summary>
    public const string DetectorName = "cell-attached";

    private const double UvPerVolt = 1e6;

    /// <summary>A first pass goes no further than this, even if a cell has hardly fired.</summary>
    private const double MaxLearningSeconds = 600;

    private readonly List<Pipette> pipettes = [];
    private readonly List<Spike> found = [];
    private readonly long[] sweepBreaks;
    private readonly double sampleRateHz;
    private float[] traceUv = [];

    /// <summary>Makes a detector for each pipette among a file's channels.</summary>
    /// <param name="layout">The file's channels.</param>
    /// <param name="sweepBreaks">The first sample of each sweep that began after a pause, in order.</param>
    /// <param name="options">The user's threshold and polarity.</param>
    public CellAttachedDetector(SourceLayout layout, IReadOnlyList<long> sweepBreaks, PatchSpikeOptions options)
    {
        this.sweepBreaks = [.. sweepBreaks];
        sampleRateHz = layout.SampleRateHz;
        var pipetteRole = layout.ElectrodePositions.Count > 0 ? ChannelRole.Electrode : ChannelRole.Auxiliary;
        foreach (var (index, channel) in layout.Channels.Index())
        {
            if (channel.Role != pipetteRole)
                continue;

            var uvPerStep = channel.Units == "V" ? channel.UnitsPerStep * UvPerVolt : channel.UnitsPerStep;
            pipettes.Add(new Pipette(index, (float)uvPerStep, new PatchSpikeDetector(sampleRateHz, options)));
        }
    }

    /// <inheritdoc/>
    public string Name => DetectorName;

    /// <inheritdoc/>
    public SpikeSorter? Sorter => null;

    /// <summary>
    /// Learns each cell's noise and spikes from the start of the file, which must then be given again.
    /// </summary>
    public void Learn(IEnumerable<SampleBlock> blocks)
    {
        foreach (var block in blocks)
        {
            var learning = pipettes.FindAll(pipette => !pipette.Detector.KnowsCell);
            if (learning.Count == 0 || block.FirstSample > MaxLearningSeconds * sampleRateHz)
                break;
            Detect(learning, block);
        }
        Flush();
    }

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        Detect(pipettes, block);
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

    private void Detect(List<Pipette> chosen, SampleBlock block)
    {
        if (traceUv.Length < block.Count)
            traceUv = new float[block.Capacity];

        found.Clear();
        foreach (var pipette in chosen)
        {
            for (var row = 0; row < block.Count; row++)
                traceUv[row] = block.Buffer[(row * block.Channels) + pipette.Channel] * pipette.UvPerStep;
            DetectSweepBySweep(pipette, traceUv.AsSpan(0, block.Count), block.FirstSample);
        }
    }

    private void DetectSweepBySweep(Pipette pipette, ReadOnlySpan<float> trace, long firstSample)
    {
        var position = Array.BinarySearch(sweepBreaks, firstSample);
        var doneRows = 0;
        foreach (var sweepBreak in sweepBreaks.AsSpan(position < 0 ? ~position : position))
        {
            if (sweepBreak >= firstSample + trace.Length)
                break;

            var breakRow = (int)(sweepBreak - firstSample);
            Collect(pipette.Channel, pipette.Detector.Process(trace[doneRows..breakRow], firstSample + doneRows));
            Collect(pipette.Channel, pipette.Detector.Flush());
            doneRows = breakRow;
        }
        Collect(pipette.Channel, pipette.Detector.Process(trace[doneRows..], firstSample + doneRows));
    }

    private void Collect(int channel, ReadOnlySpan<Spike> spikes)
    {
        foreach (var spike in spikes)
            found.Add(spike with { Channel = channel });
    }

    /// <summary>One channel of the layout, with its gain and its own detector.</summary>
    private sealed record Pipette(int Channel, float UvPerStep, PatchSpikeDetector Detector);
}
