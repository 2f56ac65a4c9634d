using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Rig.Core.Files;

/// <summary>Writes a new <c>.npy</c> file that grows along its first dimension.</summary>
/// <remarks>
/// The header has a fixed size and is rewritten at each flush, after the values. It therefore never claims more rows
/// than have been written, and the file stays readable if the process dies.
/// </remarks>
/// <typeparam name="T">The type of the values, which is also the type stored.</typeparam>
public sealed class NpyWriter<T> : IDisposable
    where T : unmanaged, INumber<T>
{
    private readonly FileStream stream;
    private readonly long[] rowShape;
    private long itemCount;

    /// <summary>Creates the file, as an array with no rows.</summary>
    /// <param name="path">A name that is free. Any missing folders are created.</param>
    /// <param name="rowShape">The length of every dimension but the first; none for an array of one dimension.</param>
    /// <exception cref="InputException">The file exists already, or cannot be created.</exception>
    public NpyWriter(string path, params long[] rowShape)
    {
        this.rowShape = rowShape;
        stream = OutputFile.Create(path);
        stream.Write(BuildHeader());
    }

    /// <summary>The file's handle, with which another thread can force what has been flushed to disk.</summary>
    public SafeFileHandle FileHandle => stream.SafeFileHandle;

    /// <summary>
    /// Adds values, with the last index running fastest. They need not be whole rows, but the header counts only those.
    /// </summary>
    public void Append(ReadOnlySpan<T> values)
    {
        stream.Write(MemoryMarshal.AsBytes(values));
        itemCount += values.Length;
    }

    /// <summary>Makes the rows appended so far readable by other programs.</summary>
    /// <param name="toDisk">True to wait until they are on the disk, so that they also survive a power cut.</param>
    public void Flush(bool toDisk)
    {
        stream.Flush();
        RandomAccess.Write(stream.SafeFileHandle, BuildHeader(), fileOffset: 0);
        stream.Flush(toDisk);
    }

    /// <summary>Writes the final header and closes the file, without waiting for the disk.</summary>
    public void Dispose()
    {
        try
        {
            Flush(toDisk: false);
        }
        finally
        {
            stream.Dispose();
        }
    }

    private byte[] BuildHeader()
    {
        var itemsPerRow = rowShape.Aggregate(1L, (product, length) => product * length);
        var rowCount = itemCount / Math.Max(1, itemsPerRow);
        var type = $"{KindLetter()}{Unsafe.SizeOf<T>()}";
        return new NpyHeader(type, Shape: [rowCount, .. rowShape]).ToBytes();
    }

    /// <summary>NumPy's letter for <typeparamref name="T"/>: f for floats, i for signed and u for unsigned.</summary>
    private static char KindLetter()
    {
        var holdsFractions = T.CreateSaturating(0.5) != T.Zero;
        if (holdsFractions)
            return 'f';

        var holdsNegatives = T.IsNegative(T.CreateSaturating(-1));
        return holdsNegatives ? 'i' : 'u';
    }
}
