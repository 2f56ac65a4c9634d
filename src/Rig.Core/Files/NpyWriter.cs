using System.Numerics;
using System.Runtime.InteropServices;

namespace Rig.Core.Files;

/// <summary>Writes a new <c>.npy</c> file that grows along its first dimension.</summary>
public sealed class NpyWriter<T> : IDisposable
    where T : unmanaged, INumber<T>
{
    private readonly FileStream stream;
    private readonly long[] rowShape;
    private long items;

    /// <param name="rowShape">Every dimension but the first.</param>
    public NpyWriter(string path, params long[] rowShape)
    {
        this.rowShape = rowShape;
        stream = OutputFile.Create(path);
        stream.Write(Header());
    }

    public void Append(ReadOnlySpan<T> values)
    {
        stream.Write(MemoryMarshal.AsBytes(values));
        items += values.Length;
    }

    /// <summary>Makes what has been appended readable by others. The header follows the data, so it never claims too much.</summary>
    public void Flush(bool toDisk)
    {
        stream.Flush();
        RandomAccess.Write(stream.SafeFileHandle, Header(), 0);
        stream.Flush(toDisk);
    }

    public void Dispose()
    {
        using (stream)
            Flush(toDisk: false);
    }

    private unsafe byte[] Header()
    {
        var kind =
            T.CreateSaturating(0.5) != T.Zero ? 'f'
            : T.IsNegative(T.CreateSaturating(-1)) ? 'i'
            : 'u';
        var rowItems = Math.Max(1, rowShape.Aggregate(1L, (product, length) => product * length));
        return new NpyHeader($"{kind}{sizeof(T)}", [items / rowItems, .. rowShape]).ToBytes();
    }
}
