namespace Rig.Core;

/// <summary>A bounded queue from one thread to one other, which neither locks nor allocates.</summary>
/// <remarks>
/// Each thread advances a count of its own and only reads the other's. A thread finishes with a slot before it
/// publishes its new count, so the other never sees a half-written item or overwrites an unread one. This is safe only
/// with a single thread that adds and a single thread that takes.
/// </remarks>
/// <typeparam name="T">The type of the items.</typeparam>
/// <param name="capacity">The most items that can wait at once.</param>
public sealed class Ring<T>(int capacity)
{
    private readonly T[] items = new T[capacity];
    private long addedCount;
    private long takenCount;

    /// <summary>How many items are waiting. The other thread may change this at any moment.</summary>
    public int Count => (int)(Volatile.Read(ref addedCount) - Volatile.Read(ref takenCount));

    /// <summary>Adds an item without waiting.</summary>
    /// <returns>False if the ring is full, in which case the item is not added.</returns>
    public bool TryAdd(in T item)
    {
        var waitingCount = addedCount - Volatile.Read(ref takenCount);
        if (waitingCount == items.Length)
            return false;

        items[addedCount % items.Length] = item;
        Volatile.Write(ref addedCount, addedCount + 1);
        return true;
    }

    /// <summary>Takes the oldest item without waiting.</summary>
    /// <returns>False if the ring is empty.</returns>
    public bool TryTake(out T item)
    {
        if (takenCount >= Volatile.Read(ref addedCount))
        {
            item = default!;
            return false;
        }

        item = items[takenCount % items.Length];
        Volatile.Write(ref takenCount, takenCount + 1);
        return true;
    }
}
