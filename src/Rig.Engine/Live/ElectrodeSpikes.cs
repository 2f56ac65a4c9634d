using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Experiments.Live;

/// <summary>Spikes on an array, with each active electrode counted as one unit.</summary>
internal sealed class ElectrodeSpikes(SourceLayout layout, DetectionDescription detection) : ISpikeFinder
{
    // Noise alone crosses the threshold far more rarely than this.
    private const double ActiveHz = 0.5;
    private const int LeastSpikes = 5;

    private readonly SpikeDetector detector = new(
        layout.SampleRateHz,
        layout.Channels[0].UnitsPerStep,
        layout.ElectrodePositions,
        OptionsFor(detection)
    );
    private readonly long[] counts = new long[layout.ElectrodePositions.Count];
    private readonly bool[] active = new bool[layout.ElectrodePositions.Count];
    private readonly List<Spike> labelled = [];
    private long samples;

    public long CompleteSample => detector.CompleteSample;

    public int ClippingChannels => detector.SaturatedChannels;

    public double? Threshold(int channel) => channel < counts.Length ? -detector.ThresholdUv(channel) : null;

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

    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        labelled.Clear();
        samples += block.Count;
        foreach (var spike in detector.Process(block))
        {
            active[spike.Channel] |=
                ++counts[spike.Channel] >= LeastSpikes + (ActiveHz * samples / layout.SampleRateHz);
            labelled.Add(spike with { Unit = spike.Channel });
        }
        return System.Runtime.InteropServices.CollectionsMarshal.AsSpan(labelled);
    }

    public IReadOnlyList<Unit> Units() =>
        [
            .. layout
                .ElectrodePositions.Select((place, channel) => new Unit(channel, channel, place.X, place.Y, Good: true))
                .Where(unit => active[unit.Id]),
        ];
}
