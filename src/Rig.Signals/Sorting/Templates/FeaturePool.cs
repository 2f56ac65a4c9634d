using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>The features, in µV, of the latest spikes of some kind, which are waiting to be clustered.</summary>
/// <remarks>A large array has thousands of pools, so each grows as it fills, and is kept at half precision.</remarks>
/// <param name="featureCount">The number of features of each spike.</param>
/// <param name="capacity">The most spikes that are kept. Beyond that, each replaces the oldest.</param>
internal sealed class FeaturePool(int featureCount, int capacity)
{
    private const int FirstRoom = 16;

    private Half[] values = [];
    private int added;

    /// <summary>The number of features of each spike.</summary>
    public int FeatureCount => featureCount;

    /// <summary>How many spikes it holds.</summary>
    public int Count => Math.Min(added, capacity);

    /// <summary>How many spikes it has been given since <see cref="MarkSeen"/>.</summary>
    public int Unseen { get; private set; }

    /// <summary>Keeps one more spike.</summary>
    public void Add(ReadOnlySpan<float> features)
    {
        var start = added % capacity * featureCount;
        if (start >= values.Length)
            Array.Resize(ref values, Math.Min(capacity, Math.Max(FirstRoom, 2 * added)) * featureCount);

        TensorPrimitives.ConvertToHalf(features, values.AsSpan(start, featureCount));
        added = added == (2 * capacity) - 1 ? capacity : added + 1;
        Unseen++;
    }

    /// <summary>Copies the spikes end to end, in no particular order.</summary>
    public void CopyTo(Span<float> target) =>
        TensorPrimitives.ConvertToSingle(values.AsSpan(0, Count * featureCount), target);

    /// <summary>Notes that the spikes so far have been looked at.</summary>
    public void MarkSeen() => Unseen = 0;

    /// <summary>Drops every spike.</summary>
    public void Clear()
    {
        added = 0;
        Unseen = 0;
    }
}
