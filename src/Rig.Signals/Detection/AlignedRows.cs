using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Rig.Signals.Detection;

/// <summary>A pinned table with one column a channel, zero-padded so that vectors of any width can run over its rows.</summary>
internal readonly unsafe struct AlignedRows<T>
    where T : unmanaged
{
    private const int CacheLineBytes = 64;

    private readonly T[] storage;
    private readonly int start;

    public AlignedRows(int rows, int channels)
    {
        // An odd number of cache lines a row: at 4,096 channels a whole column would otherwise share one cache set.
        var perLine = CacheLineBytes / sizeof(T);
        Stride = (((channels + perLine - 1) / perLine) | 1) * perLine;
        storage = GC.AllocateUninitializedArray<T>((rows * Stride) + perLine, pinned: true);
        // Touched now, so that no page faults in a real-time thread.
        storage.AsSpan().Clear();
        start = (int)(-(nint)Unsafe.AsPointer(ref storage[0]) & (CacheLineBytes - 1)) / sizeof(T);
    }

    public int Stride { get; }

    public Span<T> this[int row] => storage.AsSpan(start + (row * Stride), Stride);

    public T* Pointer(int row) =>
        (T*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(storage)) + start + (row * Stride);
}
