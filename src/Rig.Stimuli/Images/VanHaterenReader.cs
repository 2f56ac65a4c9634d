using System.Buffers.Binary;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Images;

/// <summary>Reads van Hateren's natural images: 1536 × 1024 big-endian 16-bit values, with no header.</summary>
internal static class VanHaterenReader
{
    private const int Width = 1536;
    private const int Height = 1024;
    private const int FileBytes = Width * Height * sizeof(ushort);

    /// <summary>Reads an <c>.iml</c> or <c>.imc</c> file. Its values are linear already, and are not scaled.</summary>
    public static LinearImage Read(string path)
    {
        using var stream = InputFile.Open(path);
        if (stream.Length != FileBytes)
        {
            throw new InputException(
                path,
                $"a van Hateren image has {FileBytes:N0} bytes, and this file has {stream.Length:N0}"
            );
        }

        var bytes = new byte[FileBytes];
        stream.ReadExactly(bytes);

        var pixels = new float[Width * Height];
        for (var i = 0; i < pixels.Length; i++)
            pixels[i] = BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(sizeof(ushort) * i));
        return new LinearImage(Path.GetFileName(path), Width, Height, pixels);
    }
}
