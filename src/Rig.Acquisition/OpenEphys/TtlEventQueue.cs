using System.Runtime.CompilerServices;

namespace Rig.Acquisition.OpenEphys;

/// <summary>Holds a stream's TTL events until the samples that they belong to have arrived.</summary>
/// <remarks>
/// The publisher sends a block's events before its samples. Each event carries the state of all the lines, so the state
/// at a sample is that of the last event at or before it. Every line is low until the first event.
/// </remarks>
internal sealed class TtlEventQueue
{
    /// <summary>The queue has a fixed size, so that it never allocates.</summary>
    private const int Capacity = 4096;

    private readonly Queue<TtlEvent> events = new(Capacity);
    private ushort lines;

    /// <summary>True if adding an event would lose the time of the oldest one.</summary>
    public bool IsFull => events.Count == Capacity;

    /// <summary>Adds an event. If the queue is full, the oldest event takes effect at once to make room.</summary>
    /// <param name="sampleNumber">The publisher's number for the sample at which a line changed.</param>
    /// <param name="linesAfter">The state of the lines from then on, with line n in bit n.</param>
    public void Add(long sampleNumber, ushort linesAfter)
    {
        if (IsFull)
            ApplyOldest();
        events.Enqueue(new TtlEvent(sampleNumber, linesAfter));
    }

    /// <summary>Applies every event up to and including a sample, and returns the lines as bits.</summary>
    /// <param name="sampleNumber">The publisher's number for the sample.</param>
    /// <param name="staleAfterNumber">
    /// An event later than this was numbered before a restart. It is applied too, or it would hold up those behind it.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ushort AdvanceTo(long sampleNumber, long staleAfterNumber)
    {
        while (events.TryPeek(out var oldest))
        {
            var isStillToCome = oldest.SampleNumber > sampleNumber && oldest.SampleNumber <= staleAfterNumber;
            if (isStillToCome)
                break;
            ApplyOldest();
        }

        return lines;
    }

    /// <summary>Forgets every event, and takes the lines to be low.</summary>
    public void Reset()
    {
        events.Clear();
        lines = 0;
    }

    private void ApplyOldest()
    {
        var oldest = events.Dequeue();
        lines = oldest.Lines;
    }

    /// <summary>The state of the lines from one of the publisher's sample numbers onwards.</summary>
    private readonly record struct TtlEvent(long SampleNumber, ushort Lines);
}
