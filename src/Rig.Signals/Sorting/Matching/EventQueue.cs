using System.Diagnostics.CodeAnalysis;

namespace Rig.Signals.Sorting;

/// <summary>Events that wait for their next stage, earliest first.</summary>
/// <remarks>They come nearly in order, so each is put in its place by going back from the end of a ring.</remarks>
internal sealed class EventQueue
{
    private Entry[] ring = new Entry[64];
    private int head;
    private int count;

    /// <summary>An event by its place, where 0 is the earliest.</summary>
    public SpikeEvent this[int place] => At(place).Event;

    /// <summary>Adds an event, after any others of the same sample.</summary>
    public void Add(SpikeEvent added)
    {
        if (count == ring.Length)
        {
            ring = [.. ring.AsSpan(head), .. ring.AsSpan(0, head), .. new Entry[count]];
            head = 0;
        }

        var place = count;
        for (; place > 0 && At(place - 1).Sample > added.Sample; place--)
            At(place) = At(place - 1);
        At(place) = new Entry(added.Sample, added.Channel, added);
        count++;
    }

    /// <summary>Takes the earliest event, if it lies before a sample.</summary>
    public bool TryTakeBefore(long sample, [NotNullWhen(true)] out SpikeEvent? taken)
    {
        taken = count > 0 && ring[head].Sample < sample ? ring[head].Event : null;
        if (taken is null)
            return false;

        head = (head + 1) & (ring.Length - 1);
        count--;
        return true;
    }

    /// <summary>How many of the events lie before a sample.</summary>
    public int CountBefore(long sample)
    {
        var place = 0;
        while (place < count && At(place).Sample < sample)
            place++;
        return place;
    }

    /// <summary>The channel of an event, which is known without reading the event itself.</summary>
    public int ChannelAt(int place) => At(place).Channel;

    /// <summary>Drops every event.</summary>
    public void Clear() => count = 0;

    private ref Entry At(int place) => ref ring[(head + place) & (ring.Length - 1)];

    /// <summary>An event, with copies of what is needed without reading it.</summary>
    private readonly record struct Entry(long Sample, int Channel, SpikeEvent Event);
}
