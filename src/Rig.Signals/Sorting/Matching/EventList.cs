namespace Rig.Signals.Sorting;

/// <summary>The events of the last few milliseconds, in order of time and by electrode.</summary>
internal sealed class EventList(SnippetLayout layout)
{
    private readonly List<SpikeEvent> inOrder = [];
    private readonly Stack<SpikeEvent> spare = new();
    private readonly SpikeEvent?[] firstByChannel = new SpikeEvent?[layout.ChannelCount];

    /// <summary>The events in order of <see cref="SpikeEvent.Sample"/>.</summary>
    public List<SpikeEvent> InOrder => inOrder;

    /// <summary>Adds an event in its place in time.</summary>
    public SpikeEvent Add(int channel, long sample, float detectedUv, int generation)
    {
        var added = spare.TryPop(out var used) ? used : new SpikeEvent();
        added.Reset(channel, sample, detectedUv, generation);
        added.NextOnChannel = firstByChannel[channel];
        firstByChannel[channel] = added;

        var index = inOrder.Count;
        while (index > 0 && inOrder[index - 1].Sample > sample)
            index--;
        inOrder.Insert(index, added);
        return added;
    }

    /// <summary>Lists the events within reach of a channel, from one sample to another.</summary>
    public void FindNear(int channel, long fromSample, long toSample, List<SpikeEvent> found)
    {
        found.Clear();
        foreach (var nearChannel in layout.WithinReach(channel))
        {
            for (var other = firstByChannel[nearChannel]; other is not null; other = other.NextOnChannel)
            {
                if (other.Sample >= fromSample && other.Sample <= toSample)
                    found.Add(other);
            }
        }
    }

    /// <summary>Lets go of the events before a sample.</summary>
    public void RemoveBefore(long sample)
    {
        var count = 0;
        while (count < inOrder.Count && inOrder[count].Sample < sample)
        {
            Unlink(inOrder[count]);
            spare.Push(inOrder[count]);
            count++;
        }
        inOrder.RemoveRange(0, count);
    }

    private void Unlink(SpikeEvent removed)
    {
        var before = firstByChannel[removed.Channel]!;
        if (before == removed)
        {
            firstByChannel[removed.Channel] = removed.NextOnChannel;
            return;
        }

        while (before.NextOnChannel != removed)
            before = before.NextOnChannel!;
        before.NextOnChannel = removed.NextOnChannel;
    }
}
