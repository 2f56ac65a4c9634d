using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Experiments.Live;

/// <summary>Spikes on an array with no sorting: each active electrode counts as one unit.</summary>
/// <remarks>An electrode becomes active, for good, once it has had more spikes than noise could explain.</remarks>
internal sealed class ElectrodeSpikes(SourceLayout layout, DetectionDescription detection) : ISpikeFinder
{
    // Noise alone crosses the threshold far more rarely than this.
    private const double ActiveHz = 0.5;
    private const int FewestSpikes = 5;

    private readonly SpikeDetector detector = new(
        layout.SampleRateHz,
        layout.Channels[0].UnitsPerStep,
        layout.ElectrodePositions,
        OptionsFor(detection)
    );

    private readonly long[] spikeCounts = new long[layout.ElectrodePositions.Count];
    private readonly bool[] isActive = new bool[layout.ElectrodePositions.Count];
    private readonly List<Spike> labelled = [];
    private long samplesSeen;

    /// <inheritdoc/>
    public event Action<ChannelChange>? ChannelChanged
    {
        add => detector.ChannelChanged += value;
        remove => detector.ChannelChanged -= value;
    }

    /// <inheritdoc/>
    public long CompleteSample => detector.CompleteSample;

    /// <inheritdoc/>
    public int ClippingChannels => detector.SaturatedChannels;

    /// <inheritdoc/>
    public int IdChanges { get; private set; }

    /// <summary>The detector's defaults, with whatever the rig file's <c>[detection]</c> changes.</summary>
    public static DetectorOptions OptionsFor(DetectionDescription detection)
    {
        var defaults = new DetectorOptions();
        return defaults with
        {
            ThresholdSd = detection.ThresholdSd ?? defaults.ThresholdSd,
            LowCutHz = detection.LowCutHz ?? defaults.LowCutHz,
            HighCutHz = detection.HighCutHz ?? defaults.HighCutHz,
            CommonReference = detection.CommonReference,
        };
    }

    /// <summary>Goes on with the electrodes that were active before.</summary>
    public void Restore(IReadOnlyList<int> activeElectrodes)
    {
        foreach (var channel in activeElectrodes)
            Activate(channel);
    }

    /// <inheritdoc/>
    public UnitSnapshot? Snapshot(bool isFresh)
    {
        var active = Enumerable.Range(0, isActive.Length).Where(channel => isActive[channel]).ToArray();
        return active.Length > 0 ? new UnitSnapshot(Sorted: null, active) : null;
    }

    /// <inheritdoc/>
    public double? Threshold(int channel) => channel < spikeCounts.Length ? -detector.ThresholdUv(channel) : null;

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        samplesSeen += block.Count;
        var spikesToBeActive = FewestSpikes + (ActiveHz * samplesSeen / layout.SampleRateHz);

        labelled.Clear();
        foreach (var spike in detector.Process(block))
        {
            spikeCounts[spike.Channel]++;
            if (spikeCounts[spike.Channel] >= spikesToBeActive)
                Activate(spike.Channel);
            labelled.Add(spike with { Unit = spike.Channel });
        }
        return CollectionsMarshal.AsSpan(labelled);
    }

    /// <inheritdoc/>
    public IReadOnlyList<Unit> Units()
    {
        var units = new List<Unit>();
        foreach (var (channel, position) in layout.ElectrodePositions.Index())
        {
            if (isActive[channel])
                units.Add(new Unit(Id: channel, channel, position.X, position.Y, Good: true));
        }
        return units;
    }

    private void Activate(int channel)
    {
        if (!isActive[channel])
            IdChanges++;
        isActive[channel] = true;
    }
}
