using System.Numerics;
using System.Runtime.InteropServices;

namespace Rig.Acquisition.Files;

/// <summary>Converts the samples of formats that store them as uint16, with 0 V somewhere inside the range.</summary>
internal static class UnsignedSamples
{
    /// <summary>Turns unsigned samples into signed ones, in place.</summary>
    /// <param name="samples">The bits of the uint16 values, as they were read from the file.</param>
    /// <param name="zeroLevel">The unsigned value that means 0 V, such as 2048 for a 12-bit converter.</param>
    /// <returns>False, with nothing changed, if a result would not fit into int16.</returns>
    public static bool TrySubtractZeroLevel(Span<short> samples, int zeroLevel)
    {
        var lowest = (ushort)Math.Max(0, zeroLevel + short.MinValue);
        var highest = (ushort)Math.Min(ushort.MaxValue, zeroLevel + short.MaxValue);
        var unsigned = MemoryMarshal.Cast<short, ushort>(samples);
        if (unsigned.ContainsAnyExceptInRange(lowest, highest))
            return false;

        // Subtraction in 16 bits wraps round, so it gives the same bits for signed and unsigned values.
        var vectors = MemoryMarshal.Cast<short, Vector<short>>(samples);
        var zeroLevels = new Vector<short>((short)zeroLevel);
        foreach (ref var vector in vectors)
            vector -= zeroLevels;

        var remainder = samples[(vectors.Length * Vector<short>.Count)..];
        foreach (ref var sample in remainder)
            sample = (short)(sample - zeroLevel);
        return true;
    }
}
