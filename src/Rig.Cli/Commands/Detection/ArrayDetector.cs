using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Detection;
using Rig.Signals.Sorting;

namespace Rig.Cli.Commands;

/// <summary>Finds the spikes on a file's extracellular electrodes, and sorts them if asked to.</summary>
/// <remarks>
/// The work is done by the same detector and sorter as in a run. They take every channel to have the first one's gain,
/// which a file's channels need not have, so each spike's amplitude is corrected afterwards.
/// </remarks>
internal sealed class ArrayDetector : IBlockDetector
{
    private readonly SpikeDetector detector;
    private readonly List<Spike> corrected = [];

    // Each channel's gain, divided by that of the first.
    private readonly float[] relativeGains;

    /// <summary>Makes a detector that has seen no samples.</summary>
    /// <param name="layout">The file's channels, of which at least one is an electrode.</param>
    /// <param name="options">The threshold and the other settings of detection.</param>
    /// <param name="learnSeconds">How much signal templates are learnt from; null if spikes are not sorted.</param>
    public ArrayDetector(SourceLayout layout, DetectorOptions options, double? learnSeconds)
    {
        var uvPerStep = layout.Channels[0].UnitsPerStep;
        relativeGains = [.. layout.Channels.Select(channel => (float)(channel.UnitsPerStep / uvPerStep))];

        detector = new SpikeDetector(layout.SampleRateHz, uvPerStep, layout.ElectrodePositions, options);
        if (learnSeconds is { } seconds)
            Sorter = new SpikeSorter(layout.SampleRateHz, uvPerStep, layout.ElectrodePositions, seconds, options);
    }

    /// <inheritdoc/>
    public string Name => "array";

    /// <inheritdoc/>
    public SpikeSorter? Sorter { get; }

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        var spikes = Sorter is null ? detector.Process(block) : Sorter.Process(block);
        return CorrectAmplitudes(spikes);
    }

    /// <inheritdoc/>
    public ReadOnlySpan<Spike> Flush()
    {
        var spikes = Sorter is null ? detector.Flush() : Sorter.Flush();
        return CorrectAmplitudes(spikes);
    }

    private Span<Spike> CorrectAmplitudes(ReadOnlySpan<Spike> spikes)
    {
        corrected.Clear();
        foreach (var spike in spikes)
            corrected.Add(spike with { AmplitudeUv = spike.AmplitudeUv * relativeGains[spike.Channel] });
        return CollectionsMarshal.AsSpan(corrected);
    }
}
