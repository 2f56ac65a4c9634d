using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;
using Rig.Signals.Sorting;

namespace Rig.Experiments.Live;

/// <summary>Spikes on an array, sorted into units as they come.</summary>
internal sealed class SortedSpikes(SourceLayout layout, DetectionDescription detection) : ISpikeFinder
{
    private readonly SpikeSorter sorter = new(
        layout.SampleRateHz,
        layout.Channels[0].UnitsPerStep,
        layout.ElectrodePositions,
        detection.LearnS,
        ElectrodeSpikes.OptionsFor(detection)
    );

    public long CompleteSample => sorter.CompleteSample;

    public bool IsLearning => sorter.IsLearning;

    public IReadOnlyDictionary<int, int> MergedInto => sorter.MergedInto;

    public int ClippingChannels => sorter.Detector.SaturatedChannels;

    public double? Threshold(int channel) =>
        channel < layout.ElectrodePositions.Count ? -sorter.Detector.ThresholdUv(channel) : null;

    public ReadOnlySpan<Spike> Process(SampleBlock block) => sorter.Process(block);

    public IReadOnlyList<Unit> Units() =>
        [
            .. sorter
                .Units()
                .Select(unit => new Unit(unit.Id, unit.Channel, unit.Position.X, unit.Position.Y, unit.IsGood)
                {
                    Snr = unit.Snr,
                    RefractoryViolations = unit.RefractoryViolations,
                    Stability = unit.Stability,
                }),
        ];
}
