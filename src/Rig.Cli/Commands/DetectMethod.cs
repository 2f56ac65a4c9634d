using System.Runtime.InteropServices;
using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Detection;
using Rig.Signals.Sorting;

namespace Rig.Cli.Commands;

/// <summary>Turns blocks into spikes, whose channels are those of the source's layout. Each result is valid until the next call.</summary>
internal interface IDetectStep
{
    string Name { get; }

    SpikeSorter? Sorter => null;

    ReadOnlySpan<Spike> Process(SampleBlock block);

    ReadOnlySpan<Spike> Flush();
}

/// <summary>How <c>rig detect</c> was asked to find spikes.</summary>
/// <param name="LearnSeconds">Null unless spikes are to be sorted.</param>
internal sealed record DetectMethod(double? ThresholdSd, bool CellAttached, double? LearnSeconds)
{
    public const string Pipette = "cell-attached";

    public IDetectStep For(FileSource source, FileAcquisition settings)
    {
        var layout = source.Layout;
        if (
            CellAttached
            || (
                layout.Channels.Count(channel => channel.Role != ChannelRole.Digital) == 1
                && settings.Probe is null
                && LearnSeconds is null
            )
        )
        {
            RequireNoThreshold();
            return new PipetteStep(layout);
        }
        if (layout.ElectrodePositions.Count == 0)
            throw new InputException(
                settings.Path,
                "none of its channels is an electrode; for a pipette's trace, add --cell-attached"
            );
        var defaults = new DetectorOptions();
        return new ArrayStep(
            layout,
            LearnSeconds,
            defaults with
            {
                ThresholdSd = ThresholdSd ?? defaults.ThresholdSd,
                SaturationSteps = source.SaturationSteps ?? defaults.SaturationSteps,
            }
        );
    }

    public void RequireNoThreshold()
    {
        if (LearnSeconds is not null)
            throw new InputException("--sort", "a pipette records one cell, so there is nothing to sort");
        if (ThresholdSd is not null)
            throw new InputException(
                "--threshold-sd",
                "the cell-attached detector finds its own threshold; for an extracellular electrode, give --probe"
            );
    }

    private sealed class ArrayStep(SourceLayout layout, double? learnSeconds, DetectorOptions options) : IDetectStep
    {
        private readonly SpikeDetector detector = new(
            layout.SampleRateHz,
            layout.Channels[0].UnitsPerStep,
            layout.ElectrodePositions,
            options
        );
        private readonly float[] gains =
        [
            .. layout.Channels.Select(channel => (float)(channel.UnitsPerStep / layout.Channels[0].UnitsPerStep)),
        ];
        private readonly List<Spike> scaled = [];

        public string Name => "array";

        public SpikeSorter? Sorter { get; } =
            learnSeconds is { } seconds
                ? new(layout.SampleRateHz, layout.Channels[0].UnitsPerStep, layout.ElectrodePositions, seconds, options)
                : null;

        public ReadOnlySpan<Spike> Process(SampleBlock block) =>
            Scale(Sorter is null ? detector.Process(block) : Sorter.Process(block));

        public ReadOnlySpan<Spike> Flush() => Scale(Sorter is null ? detector.Flush() : Sorter.Flush());

        /// <summary>The detector takes every channel to have the first one's gain.</summary>
        private Span<Spike> Scale(ReadOnlySpan<Spike> spikes)
        {
            scaled.Clear();
            foreach (var spike in spikes)
                scaled.Add(spike with { AmplitudeUv = spike.AmplitudeUv * gains[spike.Channel] });
            return CollectionsMarshal.AsSpan(scaled);
        }
    }

    /// <summary>A detector for each electrode or, where there are none, for each analog channel.</summary>
    private sealed class PipetteStep(SourceLayout layout) : IDetectStep
    {
        private readonly (int Channel, PatchSpikeDetector Detector)[] pipettes =
        [
            .. layout
                .Channels.Index()
                .Where(pair =>
                    pair.Item.Role
                    == (layout.ElectrodePositions.Count > 0 ? ChannelRole.Electrode : ChannelRole.Auxiliary)
                )
                .Select(pair => (pair.Index, new PatchSpikeDetector(layout.SampleRateHz))),
        ];
        private readonly List<Spike> found = [];
        private float[] trace = [];

        public string Name => Pipette;

        public ReadOnlySpan<Spike> Process(SampleBlock block)
        {
            found.Clear();
            if (trace.Length < block.Count)
                trace = new float[block.Capacity];
            foreach (var (channel, detector) in pipettes)
            {
                var uvPerStep = (float)(
                    layout.Channels[channel].UnitsPerStep * (layout.Channels[channel].Units == "V" ? 1e6 : 1)
                );
                for (var row = 0; row < block.Count; row++)
                    trace[row] = block.Buffer[(row * block.Channels) + channel] * uvPerStep;
                Collect(channel, detector.Process(trace.AsSpan(0, block.Count), block.FirstSample));
            }
            return CollectionsMarshal.AsSpan(found);
        }

        public ReadOnlySpan<Spike> Flush()
        {
            found.Clear();
            foreach (var (channel, detector) in pipettes)
                Collect(channel, detector.Flush());
            return CollectionsMarshal.AsSpan(found);
        }

        private void Collect(int channel, ReadOnlySpan<Spike> spikes)
        {
            foreach (var spike in spikes)
                found.Add(spike with { Channel = channel });
        }
    }
}
