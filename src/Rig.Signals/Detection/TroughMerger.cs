using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Signals.Detection;

/// <summary>Turns troughs, given in order of time, into spikes.</summary>
/// <remarks>
/// One spike leaves troughs on several electrodes, and only the deepest should count. So each trough waits in a queue
/// for the length of the merge window, and is suppressed if a deeper one turns up nearby. Two kinds of artefact are
/// dropped at once: the filter's ringing after a large spike on the same electrode, and a large spike's leak into all
/// the other electrodes through the common reference. Troughs and thresholds are negative, so deeper means less.
/// </remarks>
internal sealed class TroughMerger
{
    /// <summary>How deep the high-pass swings back after a spike's overshoot, as a share of its trough.</summary>
    private const float RingingShare = 0.35f;

    /// <summary>A leak of up to this share of the threshold is ignored, since noise seldom crosses the rest.</summary>
    private const float HarmlessLeakShare = 0.1f;

    /// <summary>
    /// How much larger the leak is taken to be than the troughs alone would make it. This allows for electrodes where
    /// the spike stays within threshold, and for an overshoot as large as the trough.
    /// </summary>
    private const float LeakGain = 1.5f;

    // The list of spikes starts with room for the larger of these, so that it seldom has to grow.
    private const int MinSpikeCapacity = 4096;
    private const int SpikeCapacityPerChannel = 4;

    /// <summary>The queue index of a trough that was suppressed as it arrived.</summary>
    private const int NotQueued = -1;

    private readonly short[][] neighbours;
    private readonly int windowSamples;
    private readonly int ringingSamples;
    private readonly LatestTrough[] latestByChannel;
    private readonly List<Spike> spikes;

    /// <summary>A ring buffer whose length is a power of two. Troughs join at the tail and leave at the head.</summary>
    private readonly QueuedTrough[] queue;
    private int head;
    private int tail;

    // The negative voltage that recent spikes may put on every electrode, as it stood at that sample.
    private float leakUv;
    private long leakSample;

    /// <summary>Makes a merger that has seen no troughs.</summary>
    /// <param name="neighbours">For each channel, those that can see the same spike, itself among them.</param>
    /// <param name="windowSamples">Troughs this close in time count as simultaneous.</param>
    /// <param name="ringingSamples">How long the filter rings after a spike.</param>
    public TroughMerger(short[][] neighbours, int windowSamples, int ringingSamples)
    {
        this.neighbours = neighbours;
        this.windowSamples = windowSamples;
        this.ringingSamples = ringingSamples;

        var channels = neighbours.Length;
        latestByChannel = new LatestTrough[channels];
        latestByChannel.AsSpan().Fill(new LatestTrough(Sample: long.MinValue, Uv: 0, NotQueued));
        spikes = new List<Spike>(Math.Max(MinSpikeCapacity, SpikeCapacityPerChannel * channels));

        // A channel has a trough on at most every other sample.
        var maxQueuedPerChannel = (windowSamples / 2) + 2;
        queue = new QueuedTrough[BitOperations.RoundUpToPowerOf2((uint)(channels * maxQueuedPerChannel))];
    }

    /// <summary>Whether troughs that may be the ringing after a large spike are kept.</summary>
    public bool KeepsRinging { get; init; }

    /// <summary>The spikes released since <see cref="ClearSpikes"/>, in order of sample.</summary>
    public ReadOnlySpan<Spike> Spikes => CollectionsMarshal.AsSpan(spikes);

    /// <summary>Empties <see cref="Spikes"/>. The troughs that are still waiting are kept.</summary>
    public void ClearSpikes() => spikes.Clear();

    /// <summary>Takes in a trough that has passed its threshold.</summary>
    /// <param name="sample">Its time, no earlier than that of any trough before.</param>
    /// <param name="channel">The electrode that it is on.</param>
    /// <param name="troughUv">Its filtered voltage.</param>
    /// <param name="thresholdUv">The channel's threshold, as a negative voltage.</param>
    /// <param name="referenceShare">The weight of one channel in the common reference, or 0 without one.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(long sample, int channel, float troughUv, float thresholdUv, float referenceShare)
    {
        var previous = latestByChannel[channel];
        var windowStart = sample - windowSamples;
        if (previous.Sample >= windowStart)
        {
            if (previous.Uv <= troughUv)
                return;
        }
        else if (!KeepsRinging && previous.Sample >= sample - ringingSamples)
        {
            var ringingUv = RingingShare * previous.Uv;
            if (troughUv > thresholdUv + ringingUv)
                return;
        }

        // A large spike on a small array moves the mean. Its overshoot comes back as a trough on every other electrode.
        FadeLeak(sample);
        var thresholdWithLeakUv = ((1 - HarmlessLeakShare) * thresholdUv) + leakUv;
        if (troughUv > thresholdWithLeakUv)
            return;
        leakUv += LeakGain * referenceShare * troughUv;

        // A suppressed trough still suppresses shallower ones, so a wide spike is one event however small the radius.
        var isSuppressed = CompareWithNeighbours(channel, troughUv, windowStart);
        latestByChannel[channel] = new LatestTrough(sample, troughUv, isSuppressed ? NotQueued : tail);
        if (isSuppressed)
            return;

        queue[tail] = new QueuedTrough
        {
            Sample = sample,
            Uv = troughUv,
            Channel = (short)channel,
        };
        tail = NextQueueIndex(tail);
    }

    /// <summary>
    /// Makes spikes of the waiting troughs before a sample, unless they were suppressed. No trough that is added later
    /// may lie within the merge window of one of them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ReleaseBefore(long sample)
    {
        while (head != tail && queue[head].Sample < sample)
        {
            var trough = queue[head];
            if (!trough.IsSuppressed)
                spikes.Add(new Spike(trough.Sample, trough.Channel, trough.Uv));
            head = NextQueueIndex(head);
        }
    }

    /// <summary>Releases every waiting trough, as at a gap or at the end of the data.</summary>
    public void ReleaseAll() => ReleaseBefore(long.MaxValue);

    /// <summary>Brings the leak up to a sample. It fades to nothing over the time for which the filter rings.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FadeLeak(long sample)
    {
        var fadedShare = (float)(sample - leakSample) / ringingSamples;
        leakUv *= float.MaxNative(0, 1 - fadedShare);
        leakSample = sample;
    }

    /// <summary>Suppresses the neighbours' simultaneous troughs that are shallower than a new one.</summary>
    /// <returns>True if one of them is at least as deep, so that the new trough is itself suppressed.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CompareWithNeighbours(int channel, float troughUv, long windowStart)
    {
        var isSuppressed = false;
        foreach (var neighbour in neighbours[channel])
        {
            ref var other = ref latestByChannel[neighbour];
            if (other.Sample < windowStart)
                continue;

            if (other.Uv <= troughUv)
                isSuppressed = true;
            else if (other.QueueIndex != NotQueued)
                queue[other.QueueIndex].IsSuppressed = true;
        }

        return isSuppressed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NextQueueIndex(int index) => (index + 1) & (queue.Length - 1);

    /// <summary>A channel's most recent trough that was not dropped at once.</summary>
    /// <param name="Sample">When it came.</param>
    /// <param name="Uv">Its filtered voltage.</param>
    /// <param name="QueueIndex">Its place in the queue, or <see cref="NotQueued"/>.</param>
    private readonly record struct LatestTrough(long Sample, float Uv, int QueueIndex);

    /// <summary>A trough that will become a spike, unless a deeper one suppresses it first.</summary>
    private struct QueuedTrough
    {
        public long Sample;
        public float Uv;
        public short Channel;
        public bool IsSuppressed;
    }
}
