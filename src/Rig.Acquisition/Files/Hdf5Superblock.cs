using System.Buffers.Binary;
using Rig.Core;

namespace Rig.Acquisition.Files;

/// <summary>The header at the start of an HDF5 file, which holds the length that the file should have.</summary>
internal static class Hdf5Superblock
{
    /// <summary>Enough to include the address of the file's end, in every version of the superblock.</summary>
    private const int BytesNeeded = 56;

    /// <summary>The byte after the signature gives the superblock's version.</summary>
    private const int VersionOffset = 8;

    /// <summary>The bytes with which an HDF5 file starts.</summary>
    public static ReadOnlySpan<byte> Signature =>
        [0x89, (byte)'H', (byte)'D', (byte)'F', (byte)'\r', (byte)'\n', 0x1A, (byte)'\n'];

    /// <summary>Checks that a file has its full length, and leaves the stream at its start.</summary>
    /// <exception cref="InputException">The file is cut short.</exception>
    public static void RequireWholeFile(FileStream stream, string path)
    {
        Span<byte> superblock = stackalloc byte[BytesNeeded];
        var bytesRead = stream.ReadAtLeast(superblock, superblock.Length, throwOnEndOfStream: false);
        if (bytesRead < superblock.Length)
            throw new InputException(path, "the file is cut short within its HDF5 header");
        stream.Position = 0;

        // The offsets below hold only for addresses of 8 bytes, which is the usual size.
        var offsets = OffsetsIn(version: superblock[VersionOffset]);
        if (superblock[offsets.AddressSize] != sizeof(long))
            return;

        var expectedBytes = BinaryPrimitives.ReadInt64LittleEndian(superblock[offsets.EndAddress..]);
        if (expectedBytes > stream.Length)
        {
            throw new InputException(
                path,
                $"the file is cut short: it should have {expectedBytes:N0} bytes and it has {stream.Length:N0}"
            );
        }
    }

    private static FieldOffsets OffsetsIn(int version) =>
        version switch
        {
            0 => new FieldOffsets(AddressSize: 13, EndAddress: 40),
            1 => new FieldOffsets(AddressSize: 13, EndAddress: 44),
            _ => new FieldOffsets(AddressSize: 9, EndAddress: 28),
        };

    /// <summary>At which bytes a superblock keeps the size of an address, and the address of the file's end.</summary>
    private readonly record struct FieldOffsets(int AddressSize, int EndAddress);
}
