using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Electrodes;
using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Experiments.Live;

/// <summary>Spikes of patched cells. Each amplifier is one unit, which is silent while it is voltage-clamped.</summary>
internal sealed class PatchSpikes(SourceLayout layout, AmplifierBank amplifiers) : ISpikeFinder
{
    // A whole-cell voltage is so clean that the corner of a current step clears the noise too.
    private const double LeastSpikeMv = 5;

    private readonly (AmplifierMode? Mode, PatchSpikeDetector? Detector)[] cells = new (
        AmplifierMode?,
        PatchSpikeDetector?
    )[amplifiers.States.Count];
    private readonly long[] clippedUntil = new long[amplifiers.States.Count];
    private readonly List<Spike> found = [];
    private int handedOver;
    private float[] trace = [];

    public long CompleteSample { get; private set; }

    public int ClippingChannels => clippedUntil.Count(sample => sample > CompleteSample);

    public double? Threshold(int channel) =>
        amplifiers.States.FirstOrDefault(state => state.Channel == channel) is { } state
            ? cells[state.Unit].Detector?.Level
            : null;

    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        found.RemoveRange(0, handedOver);
        var complete = block.EndSample;
        foreach (var state in amplifiers.States)
        {
            for (var row = 0; row < block.Count; row++)
            {
                if (block.Buffer[(row * block.Channels) + state.Channel] is short.MinValue or short.MaxValue)
                    clippedUntil[state.Unit] = block.EndSample + (long)layout.SampleRateHz;
            }

            // Spikes have another size and sign in another mode, so what was learnt of them is dropped.
            if (cells[state.Unit].Mode != state.Mode)
                cells[state.Unit] = (
                    state.Mode,
                    state.Mode is null or AmplifierMode.VoltageClamp
                        ? null
                        : new PatchSpikeDetector(layout.SampleRateHz)
                );
            if (cells[state.Unit].Detector is not { } detector)
                continue;
            foreach (var spike in detector.Process(Scaled(block, state), block.FirstSample))
            {
                if (state.Mode == AmplifierMode.CellAttached || Math.Abs(spike.AmplitudeUv) >= LeastSpikeMv)
                    found.Add(spike with { Channel = state.Channel, Unit = state.Unit });
            }
            complete = Math.Min(complete, detector.CompleteSample);
        }
        CompleteSample = Math.Max(CompleteSample, complete);
        found.Sort((a, b) => (a.Sample, a.Unit).CompareTo((b.Sample, b.Unit)));
        handedOver = found.FindLastIndex(spike => spike.Sample < CompleteSample) + 1;
        return CollectionsMarshal.AsSpan(found)[..handedOver];
    }

    public IReadOnlyList<Unit> Units() =>
        [.. amplifiers.States.Select(state => new Unit(state.Unit, state.Channel, 0, 0, Good: true))];

    private ReadOnlySpan<float> Scaled(SampleBlock block, AmplifierState state)
    {
        if (trace.Length < block.Count)
            trace = new float[block.Capacity];
        var perStep = (float)(layout.Channels[state.Channel].UnitsPerStep * state.InputPerVolt);
        for (var row = 0; row < block.Count; row++)
            trace[row] = perStep * block.Buffer[(row * block.Channels) + state.Channel];
        return trace.AsSpan(0, block.Count);
    }
}
