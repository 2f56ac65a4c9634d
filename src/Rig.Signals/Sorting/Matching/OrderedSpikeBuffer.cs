using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Signals.Sorting;

/// <summary>
/// Holds labelled spikes back until no earlier one can follow. Matching moves a spike's time a little and can find a
/// second spike beside it, so spikes are not labelled quite in order.
/// </summary>
/// <param name="capacity">How many spikes there is room for before it has to allocate.</param>
internal sealed class OrderedSpikeBuffer(int capacity)
{
    private readonly List<Spike> held = new(capacity);
    private readonly List<Spike> released = new(capacity);

    /// <summary>Every spike before this sample has been released, so none may be added before it.</summary>
    public long CompleteSample { get; private set; }

    /// <summary>The spikes released since <see cref="ClearReleased"/>, in order of sample.</summary>
    public ReadOnlySpan<Spike> Released => CollectionsMarshal.AsSpan(released);

    /// <summary>Empties <see cref="Released"/>. The spikes that are still held are kept.</summary>
    public void ClearReleased() => released.Clear();

    /// <summary>Holds a spike in its place in time, after any others of the same sample.</summary>
    public void Add(Spike spike)
    {
        var index = held.Count;
        while (index > 0 && held[index - 1].Sample > spike.Sample)
            index--;
        held.Insert(index, spike);
    }

    /// <summary>Releases the spikes before a sample.</summary>
    /// <param name="sample">Spikes from this sample on are still held.</param>
    /// <param name="dataEndSample">The end of the data so far, which <see cref="CompleteSample"/> never passes.</param>
    public void ReleaseBefore(long sample, long dataEndSample)
    {
        var count = 0;
        while (count < held.Count && held[count].Sample < sample)
        {
            released.Add(held[count]);
            count++;
        }

        held.RemoveRange(0, count);
        CompleteSample = Math.Max(CompleteSample, Math.Min(sample, dataEndSample));
    }

    /// <summary>Goes back to sample 0. Every spike must have been released first.</summary>
    public void Rewind() => CompleteSample = 0;
}
