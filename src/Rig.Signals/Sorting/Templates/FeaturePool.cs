using System.Runtime.CompilerServices;

namespace Rig.Signals.Sorting;

/// <summary>The features, in µV, of the latest spikes of some kind, which are waiting to be clustered.</summary>
/// <param name="store">Lends it memory as it fills.</param>
/// <param name="featureCount">The number of features of each spike.</param>
internal sealed class FeaturePool(FeatureStore store, int featureCount)
{
    /// <summary>The most spikes that are kept. Beyond that, each replaces the oldest.</summary>
    public const int Capacity = PageCount * FeatureStore.SpikesPerPage;

    private const int PageCount = 12;

    private Pages pages;
    private int nextPlace;

    /// <summary>The number of features of each spike.</summary>
    public int FeatureCount { get; private set; } = featureCount;

    /// <summary>How many spikes it holds.</summary>
    public int Count { get; private set; }

    /// <summary>How many spikes it has been given since <see cref="MarkSeen"/>.</summary>
    public int Unseen { get; private set; }

    /// <summary>Keeps one more spike.</summary>
    public void Add(ReadOnlySpan<float> features)
    {
        ref var page = ref pages[nextPlace / FeatureStore.SpikesPerPage];
        if (page.IsEmpty)
            page = store.Borrow();

        FeatureMath.Pack(features, Packed(nextPlace));
        nextPlace = (nextPlace + 1) % Capacity;
        Count = Math.Min(Count + 1, Capacity);
        Unseen++;
    }

    /// <summary>Copies the spikes end to end, in no particular order.</summary>
    public void CopyTo(Span<float> target)
    {
        for (var place = 0; place < Count; place++)
            FeatureMath.Unpack(Packed(place), target[(place * FeatureCount)..]);
    }

    /// <summary>Notes that the spikes so far have been looked at.</summary>
    public void MarkSeen() => Unseen = 0;

    /// <summary>Drops every spike, and gives its memory back.</summary>
    public void Clear()
    {
        foreach (ref var page in pages)
        {
            if (!page.IsEmpty)
                store.Return(page);
            page = default;
        }
        nextPlace = 0;
        Count = 0;
        Unseen = 0;
    }

    /// <summary>Drops every spike, and takes spikes with another number of features from now on.</summary>
    public void ClearFor(int newFeatureCount)
    {
        Clear();
        FeatureCount = newFeatureCount;
    }

    private Span<ushort> Packed(int place)
    {
        var (page, spike) = Math.DivRem(place, FeatureStore.SpikesPerPage);
        return pages[page].Span.Slice(spike * FeatureCount, FeatureCount);
    }

    /// <summary>The borrowed pages, kept in the pool itself so that reaching one follows no reference.</summary>
    [InlineArray(PageCount)]
    private struct Pages
    {
        private Memory<ushort> first;
    }
}
