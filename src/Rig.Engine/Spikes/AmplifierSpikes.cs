using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Electrodes;
using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Experiments.Live;

/// <summary>
/// The spikes of patched cells. Each amplifier is one unit, which is silent while it is voltage-clamped.
/// </summary>
/// <remarks>
/// Each cell has a detector of its own, and they need not have got equally far. So spikes are held until every detector
/// has passed them, and are then handed over in order of time.
/// </remarks>
internal sealed class AmplifierSpikes(SourceLayout layout, AmplifierBank amplifiers) : ISpikeFinder
{
    // A whole-cell voltage is so clean that the corner of a current step clears the noise too.
    private const double SmallestWholeCellSpikeMv = 5;

    /// <summary>A channel counts as clipping for this long after it last reached the end of its range.</summary>
    private const double ClippingSeconds = 1;

    private readonly Cell[] cells = [.. amplifiers.States.Select(_ => new Cell())];
    private readonly List<Spike> held = [];
    private int handedOver;
    private float[] trace = [];

    /// <inheritdoc/>
    public long CompleteSample { get; private set; }

    /// <inheritdoc/>
    public int ClippingChannels => cells.Count(cell => cell.ClipsUntilSample > CompleteSample);

    /// <inheritdoc/>
    public double? Threshold(int channel)
    {
        var amplifier = amplifiers.States.FirstOrDefault(state => state.Channel == channel);
        return amplifier is null ? null : cells[amplifier.Unit].Detector?.Level;
    }

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        held.RemoveRange(0, handedOver);

        var completeSample = block.EndSample;
        foreach (var amplifier in amplifiers.States)
        {
            if (Clips(block, amplifier.Channel))
                cells[amplifier.Unit].ClipsUntilSample =
                    block.EndSample + (long)(ClippingSeconds * layout.SampleRateHz);
            if (DetectorFor(amplifier) is not { } detector)
                continue;
            Detect(detector, block, amplifier);
            completeSample = Math.Min(completeSample, detector.CompleteSample);
        }
        CompleteSample = Math.Max(CompleteSample, completeSample);

        held.Sort((first, second) => (first.Sample, first.Unit).CompareTo((second.Sample, second.Unit)));
        handedOver = held.FindLastIndex(spike => spike.Sample < CompleteSample) + 1;
        return CollectionsMarshal.AsSpan(held)[..handedOver];
    }

    /// <inheritdoc/>
    public IReadOnlyList<Unit> Units() =>
        [.. amplifiers.States.Select(state => new Unit(state.Unit, state.Channel, XUm: 0, YUm: 0, Good: true))];

    private static bool Clips(SampleBlock block, int channel)
    {
        for (var row = 0; row < block.Count; row++)
        {
            if (block.Buffer[(row * block.Channels) + channel] is short.MinValue or short.MaxValue)
                return true;
        }
        return false;
    }

    /// <summary>
    /// Spikes have another size and sign in another mode, so each change of mode starts a new detector.
    /// </summary>
    private PatchSpikeDetector? DetectorFor(AmplifierState amplifier)
    {
        var cell = cells[amplifier.Unit];
        if (cell.Mode != amplifier.Mode)
        {
            var canSpike = amplifier.Mode is not (null or AmplifierMode.VoltageClamp);
            cell.Mode = amplifier.Mode;
            cell.Detector = canSpike ? new PatchSpikeDetector(layout.SampleRateHz) : null;
        }
        return cell.Detector;
    }

    private void Detect(PatchSpikeDetector detector, SampleBlock block, AmplifierState amplifier)
    {
        foreach (var spike in detector.Process(TraceOf(block, amplifier), block.FirstSample))
        {
            // The amplitude is in the trace's own units, which are mV in a whole-cell recording.
            var isLargeEnough = Math.Abs(spike.AmplitudeUv) >= SmallestWholeCellSpikeMv;
            if (amplifier.Mode == AmplifierMode.CellAttached || isLargeEnough)
                held.Add(spike with { Channel = amplifier.Channel, Unit = amplifier.Unit });
        }
    }

    /// <summary>The amplifier's samples in pA or mV. They are valid until the next call.</summary>
    private ReadOnlySpan<float> TraceOf(SampleBlock block, AmplifierState amplifier)
    {
        if (trace.Length < block.Count)
            trace = new float[block.Capacity];

        var unitsPerStep = (float)(layout.Channels[amplifier.Channel].UnitsPerStep * amplifier.InputPerVolt);
        for (var row = 0; row < block.Count; row++)
            trace[row] = unitsPerStep * block.Buffer[(row * block.Channels) + amplifier.Channel];
        return trace.AsSpan(0, block.Count);
    }

    /// <summary>What is kept of one amplifier from block to block.</summary>
    private sealed class Cell
    {
        public AmplifierMode? Mode { get; set; }

        public PatchSpikeDetector? Detector { get; set; }

        public long ClipsUntilSample { get; set; }
    }
}
