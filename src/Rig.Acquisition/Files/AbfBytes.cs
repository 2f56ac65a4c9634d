using System.Buffers.Binary;
using System.Text;
using Rig.Core;

namespace Rig.Acquisition.Files;

/// <summary>Reads the little-endian fields of an ABF file, and refuses any that lies outside it.</summary>
internal sealed class AbfBytes(FileStream stream, string path)
{
    /// <summary>The parts of the file begin at multiples of this many bytes.</summary>
    public const long BlockBytes = 512;

    /// <summary>The file's name in error messages.</summary>
    public string Path => path;

    /// <summary>Reads a name or a unit, which is padded with spaces or zeros. A micro sign becomes "u".</summary>
    public static string TextOf(ReadOnlySpan<byte> bytes) =>
        Encoding.Latin1.GetString(bytes).Split('\0')[0].Trim().Replace('µ', 'u');

    /// <summary>The 16-bit integer at a place, in bytes from the start of the file.</summary>
    public short Int16(long offset) => BinaryPrimitives.ReadInt16LittleEndian(Read(offset, sizeof(short)));

    /// <summary>The 32-bit integer at a place.</summary>
    public int Int32(long offset) => BinaryPrimitives.ReadInt32LittleEndian(Read(offset, sizeof(int)));

    /// <summary>The 64-bit integer at a place.</summary>
    public long Int64(long offset) => BinaryPrimitives.ReadInt64LittleEndian(Read(offset, sizeof(long)));

    /// <summary>The 32-bit floating-point number at a place.</summary>
    public double Single(long offset) => BinaryPrimitives.ReadSingleLittleEndian(Read(offset, sizeof(float)));

    /// <summary>The bytes at a place.</summary>
    public byte[] Read(long offset, int count)
    {
        RequireInside(offset, count, itemBytes: 1, "its header");
        var bytes = new byte[count];
        Fill(offset, bytes);
        return bytes;
    }

    /// <summary>Reads as many bytes as fit.</summary>
    public void Fill(long offset, Span<byte> bytes)
    {
        stream.Position = offset;
        if (stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
            throw new InputException(path, "the file became shorter while it was being read");
    }

    /// <summary>Checks that the file holds a run of items.</summary>
    public void RequireInside(long offset, long count, int itemBytes, string what)
    {
        if (offset < 0 || count < 0 || offset > stream.Length || count > (stream.Length - offset) / itemBytes)
            throw Damaged($"{what} would lie outside its {stream.Length:N0} bytes");
    }

    /// <summary>The error for a file that contradicts itself.</summary>
    public InputException Damaged(string cause) => new(path, $"this ABF file is cut short or damaged: {cause}");
}
