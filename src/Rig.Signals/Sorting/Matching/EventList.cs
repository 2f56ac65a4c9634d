using System.Runtime.CompilerServices;

namespace Rig.Signals.Sorting;

/// <summary>The events of the last few milliseconds, by electrode.</summary>
internal sealed class EventList(SnippetLayout layout)
{
    private readonly Queue<SpikeEvent> oldestFirst = new();
    private readonly Stack<SpikeEvent> spare = new();
    private readonly SpikeEvent?[] firstByChannel = new SpikeEvent?[layout.ChannelCount];

    /// <summary>For each electrode, the time of its latest event. Most are ruled out by this alone.</summary>
    private readonly long[] latestByChannel = [.. layout.Positions.Select(_ => long.MinValue)];

    /// <summary>Adds an event.</summary>
    public SpikeEvent Add(int channel, long sample, float detectedUv, int generation)
    {
        var added = spare.TryPop(out var used) ? used : new SpikeEvent();
        added.Reset(channel, sample, detectedUv, generation);
        added.NextOnChannel = firstByChannel[channel];
        firstByChannel[channel] = added;
        latestByChannel[channel] = Math.Max(latestByChannel[channel], sample);
        oldestFirst.Enqueue(added);
        return added;
    }

    /// <summary>Lists the events within reach of a channel, from one sample to another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindNear(int channel, long fromSample, long toSample, List<SpikeEvent> found)
    {
        // The electrodes are picked out without a branch, since no processor could predict it.
        Span<int> busyChannels = stackalloc int[SnippetLayout.MaxWithinReach + 1];
        var busyCount = 0;
        foreach (var nearChannel in layout.WithinReach(channel))
        {
            busyChannels[busyCount] = nearChannel;
            busyCount += latestByChannel[nearChannel] >= fromSample ? 1 : 0;
        }

        found.Clear();
        foreach (var busyChannel in busyChannels[..busyCount])
        {
            for (var other = firstByChannel[busyChannel]; other is not null; other = other.NextOnChannel)
            {
                if (other.Sample >= fromSample && other.Sample <= toSample)
                    found.Add(other);
            }
        }
    }

    /// <summary>Lets go of the events that were added first, as long as they lie before a sample.</summary>
    public void RemoveBefore(long sample)
    {
        while (oldestFirst.TryPeek(out var oldest) && oldest.Sample < sample)
        {
            Unlink(oldestFirst.Dequeue());
            spare.Push(oldest);
        }
    }

    private void Unlink(SpikeEvent removed)
    {
        var before = firstByChannel[removed.Channel]!;
        if (before == removed)
        {
            firstByChannel[removed.Channel] = null;
            latestByChannel[removed.Channel] = long.MinValue;
            return;
        }

        // It is the oldest of its electrode's, and so the last.
        while (before.NextOnChannel != removed)
            before = before.NextOnChannel!;
        before.NextOnChannel = null;
    }
}
