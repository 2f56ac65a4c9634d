using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Rig.Core.Files;

/// <summary>Reads MATLAB's level 5 MAT-files, which <c>save -v6</c> and <c>save -v7</c> write.</summary>
public sealed class MatFile
{
    /// <summary>For the file, and again for the memory that its content takes once inflated and converted.</summary>
    public const int LimitBytes = 256 << 20;
    public const int LimitNesting = 32;
    private const int HeaderBytes = 128;
    private const int TagBytes = 8;
    private const int BytesPerObject = 128;
    private const int ComplexFlag = 0x800;
    private readonly string path;
    private readonly bool bigEndian;
    private long budgetBytes = LimitBytes;

    private MatFile(string path, bool bigEndian) => (this.path, this.bigEndian) = (path, bigEndian);

    private enum Stored
    {
        Int8 = 1,
        UInt8,
        Int16,
        UInt16,
        Int32,
        UInt32,
        Single,
        Double = 9,
        Int64 = 12,
        UInt64,
        Matrix,
        Compressed,
        Utf8,
        Utf16,
        Utf32,
    }

    private enum ArrayClass
    {
        Cell = 1,
        Struct,
        Char = 4,
        Double = 6,
        UInt64 = 15,
        Opaque = 17,
    }

    /// <summary>The file's variables by name.</summary>
    public static IReadOnlyDictionary<string, MatValue> Read(string path)
    {
        using var stream = InputFile.Open(path);
        if (stream.Length > LimitBytes)
            throw new InputException(
                path,
                $"the file has {stream.Length:N0} bytes; the limit for a MAT-file is {LimitBytes:N0}"
            );
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return Read(bytes, path);
    }

    internal static IReadOnlyDictionary<string, MatValue> Read(ReadOnlySpan<byte> bytes, string path)
    {
        const string Fix = "in MATLAB, load it and save it again with -v7";
        var file = (bytes.Length < HeaderBytes ? [] : bytes[(HeaderBytes - 4)..HeaderBytes]) switch
        {
            [0, 1, (byte)'I', (byte)'M'] => new MatFile(path, bigEndian: false),
            [1, 0, (byte)'M', (byte)'I'] => new MatFile(path, bigEndian: true),
            [0, 2, (byte)'I', (byte)'M'] => throw new InputException(
                path,
                $"this is a v7.3 (HDF5) MAT-file, which Rig does not read; {Fix}"
            ),
            _ => throw new InputException(path, $"this is not a MAT-file of version 5 to 7; {Fix}"),
        };
        return file.Variables(bytes[HeaderBytes..]);
    }

    private Dictionary<string, MatValue> Variables(ReadOnlySpan<byte> rest)
    {
        Dictionary<string, MatValue> variables = [];
        while (!rest.IsEmpty)
        {
            var body = Next(ref rest, out var type);
            if (type == Stored.Compressed)
            {
                ReadOnlySpan<byte> inflated = Inflate(body);
                body = Next(ref inflated, out type);
            }
            var value = Matrix(body, type, 0, out var name);
            variables[name] = value;
        }
        return variables;
    }

    private ReadOnlySpan<byte> Next(scoped ref ReadOnlySpan<byte> rest, out Stored type)
    {
        Require(rest.Length >= TagBytes, "an element is cut short");
        var word = Word(rest);
        // An element of up to four bytes shares its eight with its tag.
        var small = word >> 16 != 0;
        var (start, length) = small ? (4, word >> 16) : (TagBytes, Word(rest[4..]));
        type = (Stored)(word & 0xFFFF);
        Require(length <= (small ? 4 : rest.Length - TagBytes), "an element is cut short");
        var body = rest.Slice(start, (int)length);
        var end = start + body.Length;
        rest = rest[Math.Min(rest.Length, type == Stored.Compressed ? end : (end + 7) & ~7)..];
        return body;
    }

    private byte[] Inflate(ReadOnlySpan<byte> packed)
    {
        try
        {
            using var stream = new ZLibStream(new MemoryStream(packed.ToArray()), CompressionMode.Decompress);
            var tag = new byte[TagBytes];
            stream.ReadExactly(tag);
            long length = Word(tag.AsSpan(4));
            // Deflate cannot pack tighter than 1032 to 1.
            Require(length <= packed.Length * 1032L, "a compressed variable is cut short");
            Spend(length);
            var element = new byte[TagBytes + length];
            tag.CopyTo(element, 0);
            stream.ReadExactly(element.AsSpan(TagBytes));
            // Reading past the end makes zlib compare its checksum.
            Require(stream.ReadByte() < 0, "a compressed variable is longer than it says");
            return element;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw Damaged("a compressed variable cannot be inflated");
        }
    }

    private MatValue Matrix(ReadOnlySpan<byte> rest, Stored type, int depth, out string name)
    {
        Require(type == Stored.Matrix, "an array is missing");
        if (depth > LimitNesting)
            throw new InputException(
                path,
                $"cells and structs are nested more than {LimitNesting} deep, which is the limit"
            );
        Spend(BytesPerObject);
        name = "";
        if (rest.IsEmpty)
            return new MatNumbers([0, 0], []);
        var flags = Next(ref rest, out _);
        Require(flags.Length == 8, "an array has no class");
        var kind = (ArrayClass)(Word(flags) & 0xFF);
        int[] shape =
            kind == ArrayClass.Opaque ? [1, 1] : [.. Numbers(Next(ref rest, out type), type).Select(side => (int)side)];
        var size = shape.Aggregate(1.0, (product, side) => product * side);
        Require(shape.All(side => side >= 0), "an array has a negative size");
        name = Name(Next(ref rest, out _));
        switch (kind)
        {
            case ArrayClass.Cell:
                List<MatValue> cells = [];
                while (cells.Count < size)
                    cells.Add(Matrix(Next(ref rest, out type), type, depth + 1, out _));
                return new MatCells(shape, cells);
            case ArrayClass.Struct:
                return new MatStructs(shape, Structs(rest, size, depth));
            case ArrayClass.Char:
                return new MatText(shape, size == 0 ? "" : Text(Next(ref rest, out type), type));
            case >= ArrayClass.Double and <= ArrayClass.UInt64 when (Word(flags) & ComplexFlag) == 0:
                var values = Numbers(Next(ref rest, out type), type);
                Require(values.Length == size, "an array's values do not fill its shape");
                return new MatNumbers(shape, values);
            default:
                return new MatUnread(shape);
        }
    }

    private List<IReadOnlyDictionary<string, MatValue>> Structs(ReadOnlySpan<byte> rest, double size, int depth)
    {
        var widthBytes = Next(ref rest, out _);
        Require(widthBytes.Length == 4, "a struct has no field names");
        var width = (int)Word(widthBytes);
        List<string> fields = [];
        for (var names = Next(ref rest, out _); !names.IsEmpty; names = names[width..])
        {
            Require(width > 0 && width <= names.Length, "a struct's field names are cut short");
            fields.Add(Name(names[..width]));
        }
        Spend(size * BytesPerObject);
        List<IReadOnlyDictionary<string, MatValue>> items = [];
        while (items.Count < size)
        {
            Dictionary<string, MatValue> item = [];
            foreach (var field in fields)
                item[field] = Matrix(Next(ref rest, out var type), type, depth + 1, out _);
            items.Add(item);
        }
        return items;
    }

    private string Name(ReadOnlySpan<byte> bytes)
    {
        Spend(BytesPerObject + (2.0 * bytes.Length));
        return Encoding.UTF8.GetString(bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes);
    }

    private string Text(ReadOnlySpan<byte> bytes, Stored type)
    {
        Spend(2.0 * bytes.Length);
        var encoding = type switch
        {
            Stored.Utf8 => Encoding.UTF8,
            Stored.Int8 or Stored.UInt8 => Encoding.Latin1,
            Stored.Utf16 or Stored.UInt16 => bigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode,
            Stored.Utf32 => new UTF32Encoding(bigEndian, byteOrderMark: false),
            _ => throw Damaged("text has an unknown encoding"),
        };
        return encoding.GetString(bytes);
    }

    // MATLAB stores numbers in the narrowest type that holds them, whatever the array's class.
    private double[] Numbers(ReadOnlySpan<byte> bytes, Stored type) =>
        type switch
        {
            Stored.Int8 => Widen<sbyte>(bytes),
            Stored.UInt8 => Widen<byte>(bytes),
            Stored.Int16 => Widen<short>(bytes),
            Stored.UInt16 => Widen<ushort>(bytes),
            Stored.Int32 => Widen<int>(bytes),
            Stored.UInt32 => Widen<uint>(bytes),
            Stored.Int64 => Widen<long>(bytes),
            Stored.UInt64 => Widen<ulong>(bytes),
            Stored.Single => Widen<float>(bytes),
            Stored.Double => Widen<double>(bytes),
            _ => throw Damaged("numbers have an unknown type"),
        };

    private double[] Widen<T>(ReadOnlySpan<byte> bytes)
        where T : unmanaged, System.Numerics.INumberBase<T>
    {
        Span<byte> item = stackalloc byte[Unsafe.SizeOf<T>()];
        var count = bytes.Length / item.Length;
        Spend((double)count * sizeof(double));
        var values = new double[count];
        for (var i = 0; i < count; i++)
        {
            bytes.Slice(i * item.Length, item.Length).CopyTo(item);
            if (bigEndian == BitConverter.IsLittleEndian)
                item.Reverse();
            values[i] = double.CreateTruncating(MemoryMarshal.Read<T>(item));
        }
        return values;
    }

    private uint Word(ReadOnlySpan<byte> bytes) =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    private void Spend(double bytes)
    {
        if (!(bytes <= budgetBytes))
            throw new InputException(
                path,
                $"its content takes more than {LimitBytes >> 20} MiB, which is the limit; save fewer variables"
            );
        budgetBytes -= (long)bytes;
    }

    private void Require(bool holds, string otherwise)
    {
        if (!holds)
            throw Damaged(otherwise);
    }

    private InputException Damaged(string how) => new(path, $"the MAT-file is damaged: {how}");
}
