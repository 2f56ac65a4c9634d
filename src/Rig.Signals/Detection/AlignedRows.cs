using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Rig.Signals.Detection;

/// <summary>A table with one column for each channel, laid out for vector instructions.</summary>
/// <remarks>
/// Each row starts on a cache line and is padded with zeros to a whole number of lines, so vectors of any width can
/// run over it with no special case at its end. The memory is pinned, so a pointer to a row stays valid.
/// </remarks>
internal readonly unsafe struct AlignedRows<T>
    where T : unmanaged
{
    private const int CacheLineBytes = 64;

    private readonly T[] storage;
    private readonly int firstRowIndex;

    /// <summary>Allocates a table of zeros.</summary>
    public AlignedRows(int rows, int channels)
    {
        var valuesPerLine = CacheLineBytes / sizeof(T);
        var linesNeeded = (channels + valuesPerLine - 1) / valuesPerLine;

        // A row has an odd number of lines. At 4,096 channels a whole column would otherwise share one cache set.
        var linesPerRow = linesNeeded | 1;
        Stride = linesPerRow * valuesPerLine;

        // One line is spare, so that the first row can start on a line wherever the array does.
        storage = GC.AllocateUninitializedArray<T>((rows * Stride) + valuesPerLine, pinned: true);
        var address = (nint)Unsafe.AsPointer(ref storage[0]);
        var bytesToNextLine = (int)(-address & (CacheLineBytes - 1));
        firstRowIndex = bytesToNextLine / sizeof(T);

        // Writing to every page now spares a real-time thread the page faults.
        storage.AsSpan().Clear();
    }

    /// <summary>The number of values from the start of one row to the start of the next.</summary>
    public int Stride { get; }

    /// <summary>One row, with its padding.</summary>
    public Span<T> this[int row] => storage.AsSpan(firstRowIndex + (row * Stride), Stride);

    /// <summary>The address of a row's first value. The row number is not checked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Pointer(int row)
    {
        var storageStart = (T*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(storage));
        return storageStart + firstRowIndex + (row * Stride);
    }
}
