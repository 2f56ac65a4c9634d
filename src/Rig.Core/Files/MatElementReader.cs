using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Rig.Core.Files;

/// <summary>Cuts the bytes of a MAT-file into data elements, and decodes those that hold numbers or text.</summary>
/// <remarks>
/// An element is a tag, which gives its type and length, and then its body, padded to a multiple of 8 bytes. No length
/// in the file is trusted: each is checked against the bytes that are left, and memory is taken from a fixed budget
/// before it is allocated.
/// </remarks>
/// <param name="path">The file's name in messages.</param>
/// <param name="isBigEndian">The byte order that the file's header gives.</param>
internal sealed class MatElementReader(string path, bool isBigEndian)
{
    /// <summary>A rough size for the objects that hold one array, struct or name.</summary>
    public const int BytesPerObject = 128;

    /// <summary>The size of the 32-bit words that tags and flags are made of.</summary>
    public const int WordBytes = sizeof(uint);

    private const int TagBytes = 2 * WordBytes;
    private const int AlignmentBytes = 8;
    private const int TypeBits = 16;
    private const int TypeMask = (1 << TypeBits) - 1;
    private const int BytesPerMiB = 1 << 20;

    // Deflate cannot pack data tighter than this.
    private const long MaxCompressionRatio = 1032;

    private long budgetBytes = MatFile.LimitBytes;

    /// <summary>Takes the first element from the bytes that are left, and moves them past it.</summary>
    public MatElement Next(scoped ref ReadOnlySpan<byte> remaining)
    {
        Require(remaining.Length >= TagBytes, "an element is cut short");
        var firstWord = ReadWord(remaining);
        var type = (MatElementType)(firstWord & TypeMask);

        // A body of up to four bytes may take the place of the tag's second word. Its length then shares the first.
        var shortLength = firstWord >> TypeBits;
        var isShort = shortLength != 0;
        var bodyStart = isShort ? WordBytes : TagBytes;
        var length = isShort ? shortLength : ReadWord(remaining[WordBytes..]);
        var maxLength = isShort ? WordBytes : remaining.Length - TagBytes;
        Require(length <= maxLength, "an element is cut short");
        var body = remaining.Slice(bodyStart, (int)length);

        // Compressed elements are the only ones with no padding.
        var end = bodyStart + body.Length;
        if (type != MatElementType.Compressed)
            end = (end + AlignmentBytes - 1) / AlignmentBytes * AlignmentBytes;
        remaining = remaining[Math.Min(remaining.Length, end)..];
        return new MatElement(type, body);
    }

    /// <summary>The element that a compressed one holds.</summary>
    public MatElement Decompress(MatElement compressed)
    {
        ReadOnlySpan<byte> inflated = Inflate(compressed.Body);
        return Next(ref inflated);
    }

    /// <summary>Decodes an element's numbers, whichever type they are stored in.</summary>
    public double[] ReadNumbers(MatElement element) =>
        element.Type switch
        {
            MatElementType.Int8 => ToDoubles<sbyte>(element.Body),
            MatElementType.UInt8 => ToDoubles<byte>(element.Body),
            MatElementType.Int16 => ToDoubles<short>(element.Body),
            MatElementType.UInt16 => ToDoubles<ushort>(element.Body),
            MatElementType.Int32 => ToDoubles<int>(element.Body),
            MatElementType.UInt32 => ToDoubles<uint>(element.Body),
            MatElementType.Int64 => ToDoubles<long>(element.Body),
            MatElementType.UInt64 => ToDoubles<ulong>(element.Body),
            MatElementType.Single => ToDoubles<float>(element.Body),
            MatElementType.Double => ToDoubles<double>(element.Body),
            _ => throw Damaged("numbers have an unknown type"),
        };

    /// <summary>Decodes the content of a character array.</summary>
    public string ReadText(MatElement element)
    {
        Reserve((double)sizeof(char) * element.Body.Length);
        var utf16 = isBigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode;
        var encoding = element.Type switch
        {
            MatElementType.Utf8 => Encoding.UTF8,
            MatElementType.Int8 or MatElementType.UInt8 => Encoding.Latin1,
            MatElementType.Utf16 or MatElementType.UInt16 => utf16,
            MatElementType.Utf32 => new UTF32Encoding(isBigEndian, byteOrderMark: false),
            _ => throw Damaged("text has an unknown encoding"),
        };
        return encoding.GetString(element.Body);
    }

    /// <summary>Decodes the name of a variable or field, which ends at its first zero byte if it has one.</summary>
    public string ReadName(ReadOnlySpan<byte> bytes)
    {
        Reserve(BytesPerObject + ((double)sizeof(char) * bytes.Length));
        var end = bytes.IndexOf((byte)0);
        return Encoding.UTF8.GetString(end >= 0 ? bytes[..end] : bytes);
    }

    /// <summary>Reads the 32-bit word at the start of some bytes.</summary>
    public uint ReadWord(ReadOnlySpan<byte> bytes) =>
        isBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    /// <summary>Takes memory from the budget before it is allocated. A double holds any size a file claims.</summary>
    public void Reserve(double bytes)
    {
        if (double.IsNaN(bytes) || bytes > budgetBytes)
        {
            const int LimitMiB = MatFile.LimitBytes / BytesPerMiB;
            throw new InputException(
                path,
                $"its content takes more than {LimitMiB} MiB, which is the limit; save fewer variables"
            );
        }
        budgetBytes -= (long)bytes;
    }

    /// <summary>Refuses the file as damaged unless a condition holds.</summary>
    public void Require(bool condition, string damage)
    {
        if (!condition)
            throw Damaged(damage);
    }

    private byte[] Inflate(ReadOnlySpan<byte> compressed)
    {
        try
        {
            using var stream = new ZLibStream(new MemoryStream(compressed.ToArray()), CompressionMode.Decompress);
            var tag = new byte[TagBytes];
            stream.ReadExactly(tag);
            long length = ReadWord(tag.AsSpan(WordBytes));
            Require(length <= compressed.Length * MaxCompressionRatio, "a compressed variable is cut short");
            Reserve(length);

            var element = new byte[TagBytes + length];
            tag.CopyTo(element.AsSpan());
            stream.ReadExactly(element.AsSpan(TagBytes));

            // Reading past the end makes zlib compare its checksum.
            var isAtEnd = stream.ReadByte() < 0;
            Require(isAtEnd, "a compressed variable is longer than it says");
            return element;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw Damaged("a compressed variable cannot be inflated");
        }
    }

    private double[] ToDoubles<T>(ReadOnlySpan<byte> bytes)
        where T : unmanaged, INumberBase<T>
    {
        Span<byte> item = stackalloc byte[Unsafe.SizeOf<T>()];
        var count = bytes.Length / item.Length;
        Reserve((double)count * sizeof(double));

        var needsByteSwap = isBigEndian == BitConverter.IsLittleEndian;
        var values = new double[count];
        for (var i = 0; i < count; i++)
        {
            bytes.Slice(i * item.Length, item.Length).CopyTo(item);
            if (needsByteSwap)
                item.Reverse();
            values[i] = double.CreateTruncating(MemoryMarshal.Read<T>(item));
        }
        return values;
    }

    private InputException Damaged(string damage) => new(path, $"the MAT-file is damaged: {damage}");
}
