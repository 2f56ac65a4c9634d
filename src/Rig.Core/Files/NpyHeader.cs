using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;

namespace Rig.Core.Files;

/// <summary>What the start of a NumPy <c>.npy</c> file says about the array in it.</summary>
/// <param name="Type">Kind and size without byte order: <c>f4</c>, <c>i2</c>, <c>u1</c>.</param>
public sealed partial record NpyHeader(string Type, long[] Shape, bool BigEndian = false, bool FortranOrder = false)
{
    /// <summary>Headers that Rig writes have this size, so a growing file's header can be rewritten in place.</summary>
    public const int WrittenBytes = 128;

    private const int LimitBytes = 1 << 16;
    private static readonly string[] Types = ["b1", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"];

    public long DataOffset { get; private init; } = WrittenBytes;

    public int ItemBytes => Type[1] - '0';

    public long Count => Shape.Aggregate(1L, (product, length) => product * length);

    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Reads the header, checks that the data is all there, and leaves the stream at its start.</summary>
    public static NpyHeader Read(Stream stream, string name)
    {
        Span<byte> start = stackalloc byte[12];
        if (
            stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) < start.Length
            || !start.StartsWith(Magic)
        )
            throw new InputException(name, "this is not a NumPy .npy file");
        stream.Position = start[6] == 1 ? 10 : 12;
        long length =
            start[6] == 1
                ? BinaryPrimitives.ReadUInt16LittleEndian(start[8..])
                : BinaryPrimitives.ReadUInt32LittleEndian(start[8..]);
        if (length > Math.Min(LimitBytes, stream.Length - stream.Position))
            throw new InputException(name, "the .npy header is cut short or too long");
        var bytes = new byte[length];
        stream.ReadExactly(bytes);
        var text = Encoding.Latin1.GetString(bytes);

        var type = TypePattern().Match(text);
        if (!type.Success || !Types.Contains(type.Groups[2].Value))
            throw new InputException(
                name,
                "the array must hold plain integers or floats, not objects, text or records"
            );
        var shape = ShapePattern().Match(text);
        if (!shape.Success)
            throw new InputException(name, "the .npy header has no readable shape");
        var header = new NpyHeader(
            type.Groups[2].Value,
            [.. shape.Groups[1].Captures.Select(c => long.Parse(c.Value))],
            type.Groups[1].Value == ">",
            FortranPattern().IsMatch(text)
        )
        {
            DataOffset = stream.Position,
        };
        var needed = header.Shape.Aggregate((double)header.ItemBytes, (product, n) => product * n);
        if (needed > stream.Length - stream.Position)
            throw new InputException(
                name,
                $"the file is cut short: its shape needs {needed:N0} bytes and it has {stream.Length - stream.Position:N0}"
            );
        return header;
    }

    internal byte[] ToBytes()
    {
        var shape = string.Join(", ", Shape) + (Shape.Length == 1 ? "," : "");
        var order =
            ItemBytes == 1 ? '|'
            : BigEndian ? '>'
            : '<';
        var text = $"{{'descr': '{order}{Type}', 'fortran_order': {FortranOrder}, 'shape': ({shape}), }}";
        return
        [
            .. Magic,
            1,
            0,
            WrittenBytes - 10,
            0,
            .. Encoding.ASCII.GetBytes(text.PadRight(WrittenBytes - 11)),
            (byte)'\n',
        ];
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]([<>|=]?)(\w+)['"]""")]
    private static partial Regex TypePattern();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\(\s*(?:(?>([0-9]{1,15}))L?\s*(?:,\s*|(?=\)))){0,8}\)""")]
    private static partial Regex ShapePattern();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*True""")]
    private static partial Regex FortranPattern();
}
