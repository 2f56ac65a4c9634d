using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Rig.Signals.Sorting;

/// <summary>
/// Asks the processor for memory that will soon be read. It changes no result, and does nothing on Arm.
/// </summary>
/// <remarks>
/// What is known of a large array does not fit in the cache, and spikes come on its electrodes in no order. Without
/// this, the sorter spends most of its time waiting for one line of memory after another. Nothing needs
/// pinning, since an address that has gone stale does no harm.
/// </remarks>
internal static unsafe class Prefetch
{
    private const int LineBytes = 64;

    /// <summary>Asks for the line that holds an address.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Line(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    /// <summary>Asks for the fields of an object, without reading any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Object(object? target, int lines = 2)
    {
        var start = (byte*)Unsafe.As<object?, nint>(ref target);
        for (var line = 0; line < lines; line++)
            Line(start + (line * LineBytes));
    }

    /// <summary>Asks for the first values of an array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Values<T>(T[] values, int count) =>
        Object(values, lines: (count * Unsafe.SizeOf<T>() / LineBytes) + 2);
}
