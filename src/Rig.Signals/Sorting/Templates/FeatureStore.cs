namespace Rig.Signals.Sorting;

/// <summary>Lends out the memory in which the features of spikes are kept.</summary>
/// <remarks>
/// A large array has thousands of pools, which keep filling and emptying. If each had arrays of its own, the garbage
/// collector would hold up the labels several times a second to move them. So they borrow pages of a few large arrays.
/// </remarks>
/// <param name="channels">The number of electrodes, from which the size of those arrays is chosen.</param>
internal sealed class FeatureStore(int channels)
{
    /// <summary>A page holds the packed features of this many spikes.</summary>
    public const int SpikesPerPage = 16;

    private const int ValuesPerPage = SpikesPerPage * FeatureMath.MaxCount;

    /// <summary>One array is usually enough. The system gives it memory only as its pages are used.</summary>
    private const int PagesPerChannel = 32;

    private readonly Stack<Memory<ushort>> returned = new();
    private Memory<ushort> unused;

    /// <summary>Lends a page, whose values mean nothing.</summary>
    public Memory<ushort> Borrow()
    {
        if (returned.TryPop(out var page))
            return page;

        if (unused.IsEmpty)
            unused = GC.AllocateUninitializedArray<ushort>(channels * PagesPerChannel * ValuesPerPage);
        page = unused[..ValuesPerPage];
        unused = unused[ValuesPerPage..];
        return page;
    }

    /// <summary>Takes a page back.</summary>
    public void Return(Memory<ushort> page) => returned.Push(page);
}
