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
internal sealed class AmplifierSpikes : ISpikeFinder
{
    /// <summary>A channel counts as clipping for this long after it last reached the end of its range.</summary>
    private const double ClippingSeconds = 1;

    private readonly SourceLayout layout;
    private readonly AmplifierBank amplifiers;
    private readonly Cell[] cells;
    private readonly List<Spike> held = [];
    private int handedOver;
    private float[] trace = [];

    /// <summary>Starts with no knowledge of the cells' noise or spikes.</summary>
    public AmplifierSpikes(SourceLayout layout, AmplifierBank amplifiers)
    {
        this.layout = layout;
        this.amplifiers = amplifiers;
        cells = [.. amplifiers.States.Select(NewCell)];
    }

    /// <inheritdoc/>
    public event Action<ChannelChange>? ChannelChanged;

    /// <inheritdoc/>
    public long CompleteSample { get; private set; }

    /// <inheritdoc/>
    public int ClippingChannels =>
        cells.Count(cell => cell.Input.LastClippedSample > CompleteSample - (ClippingSeconds * layout.SampleRateHz));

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
            var detector = DetectorFor(amplifier);
            cells[amplifier.Unit].Input.Process(block, detectsSpikes: detector is not null);
            if (detector is null)
                continue;
            Hold(detector.Process(TraceOf(block, amplifier), block.FirstSample), amplifier);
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

    /// <summary>
    /// What the detector is told in the amplifier's present mode; null if the cell cannot spike in it.
    /// </summary>
    private static PatchSpikeOptions? OptionsFor(AmplifierState amplifier)
    {
        if (amplifier.Mode is null or AmplifierMode.VoltageClamp)
            return null;

        var isWholeCell = amplifier.Mode != AmplifierMode.CellAttached;
        return new PatchSpikeOptions
        {
            IsMembranePotentialMv = isWholeCell,
            Polarity = isWholeCell ? SpikePolarity.Auto : amplifier.SpikePolarity,
            ThresholdSd = amplifier.SpikeThresholdSd,
            Threshold = isWholeCell ? amplifier.SpikeThresholdMv : amplifier.SpikeThresholdPa,
        };
    }

    private Cell NewCell(AmplifierState amplifier) =>
        new(new InputMonitor(amplifier.Channel, layout.SampleRateHz, change => ChannelChanged?.Invoke(change)));

    /// <summary>
    /// Spikes have another size and sign in another mode, so each change of mode or of criteria starts a new detector.
    /// </summary>
    private PatchSpikeDetector? DetectorFor(AmplifierState amplifier)
    {
        var cell = cells[amplifier.Unit];
        if (ReferenceEquals(cell.State, amplifier))
            return cell.Detector;

        var options = OptionsFor(amplifier);
        var earlierOptions = cell.State is null ? null : OptionsFor(cell.State);
        cell.State = amplifier;
        if (options != earlierOptions)
        {
            if (cell.Detector is not null)
                Hold(cell.Detector.Flush(), amplifier);
            cell.Detector = options is null ? null : new PatchSpikeDetector(layout.SampleRateHz, options);
        }
        return cell.Detector;
    }

    private void Hold(ReadOnlySpan<Spike> spikes, AmplifierState amplifier)
    {
        foreach (var spike in spikes)
            held.Add(spike with { Channel = amplifier.Channel, Unit = amplifier.Unit });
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
    private sealed class Cell(InputMonitor input)
    {
        public AmplifierState? State { get; set; }

        public PatchSpikeDetector? Detector { get; set; }

        public InputMonitor Input => input;
    }
}
