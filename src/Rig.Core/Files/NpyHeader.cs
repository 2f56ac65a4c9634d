using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;

namespace Rig.Core.Files;

/// <summary>What the start of a NumPy <c>.npy</c> file says about the array in it.</summary>
/// <remarks>
/// The file starts with six magic bytes, two for the format's version, and the length of the text that follows. That
/// text is a Python dictionary such as <c>{'descr': '&lt;f4', 'fortran_order': False, 'shape': (2, 3), }</c>, and the
/// items come straight after it.
/// </remarks>
/// <param name="Type">
/// The items' kind and size in bytes, without their byte order: <c>f4</c> is a float, <c>i2</c> a signed 16-bit
/// integer, <c>u1</c> an unsigned byte and <c>b1</c> a boolean.
/// </param>
/// <param name="Shape">The length of each dimension; empty for a single value.</param>
/// <param name="BigEndian">Whether each item has its most significant byte first.</param>
/// <param name="FortranOrder">Whether the first index runs fastest in the file, instead of the last.</param>
public sealed partial record NpyHeader(string Type, long[] Shape, bool BigEndian = false, bool FortranOrder = false)
{
    /// <summary>The size of every header that Rig writes, so that a growing file's can be rewritten in place.</summary>
    public const int WrittenBytes = 128;

    private const int MajorVersionOffset = 6;
    private const int TextLengthOffset = 8;

    // The text's length takes two bytes in version 1, and four in later versions.
    private const int Version1TextOffset = TextLengthOffset + sizeof(ushort);
    private const int LaterTextOffset = TextLengthOffset + sizeof(uint);
    private const int MaxTextBytes = 1 << 16;

    private static readonly string[] Types = ["b1", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"];

    /// <summary>Where the first item is, in bytes from the start of the file.</summary>
    public long DataOffset { get; private init; } = WrittenBytes;

    /// <summary>The size of one item in bytes, which is the digit in <see cref="Type"/>.</summary>
    public int ItemBytes => Type[1] - '0';

    /// <summary>The number of items in the whole array.</summary>
    public long Count => Shape.Aggregate(1L, (product, length) => product * length);

    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Reads a header, checks that all the items are there, and leaves the stream at the first.</summary>
    /// <param name="stream">The file, positioned at its start. It must be able to seek.</param>
    /// <param name="name">The file's name in messages.</param>
    /// <exception cref="InputException">The file is not an array of numbers, or is cut short.</exception>
    public static NpyHeader Read(Stream stream, string name)
    {
        var text = ReadText(stream, name);
        var header = Parse(text, name) with { DataOffset = stream.Position };

        // A double, so that a damaged shape cannot wrap round to a small size.
        var neededBytes = header.Shape.Aggregate((double)header.ItemBytes, (product, length) => product * length);
        var availableBytes = stream.Length - stream.Position;
        if (neededBytes > availableBytes)
        {
            throw new InputException(
                name,
                $"the file is cut short: its shape needs {neededBytes:N0} bytes and it has {availableBytes:N0}"
            );
        }
        return header;
    }

    /// <summary>The header in version 1.0 of the format, padded to <see cref="WrittenBytes"/>.</summary>
    internal byte[] ToBytes()
    {
        const byte TextBytes = WrittenBytes - Version1TextOffset;

        // Python writes a tuple of one as (3,).
        var shape = Shape.Length == 1 ? $"{Shape[0]}," : string.Join(", ", Shape);
        var dictionary =
            $"{{'descr': '{ByteOrderSymbol()}{Type}', 'fortran_order': {FortranOrder}, 'shape': ({shape}), }}";
        var text = dictionary.PadRight(TextBytes - 1) + '\n';

        byte[] version = [1, 0];
        byte[] littleEndianLength = [TextBytes, 0];
        return [.. Magic, .. version, .. littleEndianLength, .. Encoding.ASCII.GetBytes(text)];
    }

    private char ByteOrderSymbol()
    {
        // Single bytes have no order.
        if (ItemBytes == 1)
            return '|';
        return BigEndian ? '>' : '<';
    }

    private static string ReadText(Stream stream, string name)
    {
        Span<byte> start = stackalloc byte[LaterTextOffset];
        var bytesRead = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (bytesRead < start.Length || !start.StartsWith(Magic))
            throw new InputException(name, "this is not a NumPy .npy file");

        var isVersion1 = start[MajorVersionOffset] == 1;
        long textBytes = isVersion1
            ? BinaryPrimitives.ReadUInt16LittleEndian(start[TextLengthOffset..])
            : BinaryPrimitives.ReadUInt32LittleEndian(start[TextLengthOffset..]);
        stream.Position = isVersion1 ? Version1TextOffset : LaterTextOffset;
        if (textBytes > Math.Min(MaxTextBytes, stream.Length - stream.Position))
            throw new InputException(name, "the .npy header is cut short or too long");

        var bytes = new byte[textBytes];
        stream.ReadExactly(bytes);
        return Encoding.Latin1.GetString(bytes);
    }

    private static NpyHeader Parse(string text, string name)
    {
        var typeMatch = TypePattern().Match(text);
        var type = typeMatch.Groups["type"].Value;
        if (!typeMatch.Success || !Types.Contains(type))
        {
            throw new InputException(
                name,
                "the array must hold plain integers or floats, not objects, text or records"
            );
        }

        var shapeMatch = ShapePattern().Match(text);
        if (!shapeMatch.Success)
            throw new InputException(name, "the .npy header has no readable shape");

        long[] shape = [.. shapeMatch.Groups["length"].Captures.Select(length => long.Parse(length.Value))];
        var isBigEndian = typeMatch.Groups["order"].Value == ">";
        var isFortranOrder = FortranOrderPattern().IsMatch(text);
        return new NpyHeader(type, shape, isBigEndian, isFortranOrder);
    }

    /// <summary>Matches <c>'descr': '&lt;f4'</c>.</summary>
    [GeneratedRegex("""['"]descr['"]\s*:\s*['"](?<order>[<>|=]?)(?<type>\w+)['"]""")]
    private static partial Regex TypePattern();

    /// <summary>Matches <c>'shape': (2, 3)</c>, with up to 8 lengths of up to 15 digits.</summary>
    [GeneratedRegex(
        """
            ['"]shape['"] \s* : \s* \( \s*
            (?:
                (?> (?<length>[0-9]{1,15}) ) L? \s*    # Python 2 wrote an L after a long integer
                (?: ,\s* | (?=\)) )                    # a comma, unless it is the last
            ){0,8}
            \)
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex ShapePattern();

    /// <summary>Matches <c>'fortran_order': True</c>.</summary>
    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*True""")]
    private static partial Regex FortranOrderPattern();
}
