using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Signals.Detection;

/// <summary>
/// Turns troughs, given in order of time, into spikes. A trough is a spike if none nearby in space and time is deeper,
/// and it is not the echo of a larger one in the filter or the reference.
/// </summary>
internal sealed class TroughMerger
{
    /// <summary>How deep the high-pass swings back after a spike's overshoot, as a share of its trough.</summary>
    private const float RingingShare = 0.35f;

    /// <summary>The share of the threshold that an echo in the reference may take up before noise crosses the rest.</summary>
    private const float HarmlessLeak = 0.1f;

    /// <summary>Allows for electrodes where a spike stays within threshold, and an overshoot as large as its trough.</summary>
    private const float LeakGain = 1.5f;

    private readonly short[][] neighbours;
    private readonly int windowSamples,
        ringingSamples;
    private readonly Latest[] latest;
    private readonly Waiting[] queue;
    private readonly List<Spike> spikes;
    private int head,
        tail;
    private float leakUv;
    private long leakSample;

    public TroughMerger(short[][] neighbours, int windowSamples, int ringingSamples)
    {
        (this.neighbours, this.windowSamples, this.ringingSamples) = (neighbours, windowSamples, ringingSamples);
        latest = new Latest[neighbours.Length];
        latest.AsSpan().Fill(new Latest(long.MinValue, 0, 0));
        // A channel has a trough on at most every other sample.
        queue = new Waiting[BitOperations.RoundUpToPowerOf2((uint)(neighbours.Length * ((windowSamples / 2) + 2)))];
        spikes = new List<Spike>(Math.Max(4096, 4 * neighbours.Length));
    }

    /// <summary>The spikes released since <see cref="ClearSpikes"/>.</summary>
    public ReadOnlySpan<Spike> Spikes => CollectionsMarshal.AsSpan(spikes);

    public void ClearSpikes() => spikes.Clear();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(long sample, int channel, float uv, float levelUv, float referenceShare)
    {
        var own = latest[channel];
        var from = sample - windowSamples;
        if (own.Sample >= from && own.Uv <= uv)
            return;
        if (own.Sample < from && own.Sample >= sample - ringingSamples && uv > levelUv + (RingingShare * own.Uv))
            return;

        // A large spike on a small array moves the mean, and its overshoot comes back as a trough on every other electrode.
        leakUv *= float.MaxNative(0, 1 - ((float)(sample - leakSample) / ringingSamples));
        leakSample = sample;
        if (uv > ((1 - HarmlessLeak) * levelUv) + leakUv)
            return;
        leakUv += LeakGain * referenceShare * uv;

        // A beaten trough still beats those below it, so a wide spike gives one event however small the radius.
        var beaten = false;
        foreach (var neighbour in neighbours[channel])
        {
            ref var other = ref latest[neighbour];
            if (other.Sample < from)
                continue;
            if (other.Uv <= uv)
                beaten = true;
            else if (other.Slot >= 0)
                queue[other.Slot].Beaten = true;
        }
        latest[channel] = new Latest(sample, uv, beaten ? -1 : tail);
        if (beaten)
            return;
        queue[tail] = new Waiting
        {
            Sample = sample,
            Uv = uv,
            Channel = (short)channel,
        };
        tail = (tail + 1) & (queue.Length - 1);
    }

    /// <summary>Releases the spikes before a sample. No trough added later may lie within the window of one of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Release(long beforeSample)
    {
        for (; head != tail && queue[head].Sample < beforeSample; head = (head + 1) & (queue.Length - 1))
        {
            if (queue[head] is { Beaten: false } trough)
                spikes.Add(new Spike(trough.Sample, trough.Channel, trough.Uv));
        }
    }

    /// <param name="Slot">Its place in the queue, or −1 if it was beaten on arrival.</param>
    private readonly record struct Latest(long Sample, float Uv, int Slot);

    private struct Waiting
    {
        public long Sample;
        public float Uv;
        public short Channel;
        public bool Beaten;
    }
}
