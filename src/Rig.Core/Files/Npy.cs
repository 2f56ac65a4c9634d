using System.Numerics;
using System.Runtime.InteropServices;

namespace Rig.Core.Files;

/// <summary>Reads and writes NumPy <c>.npy</c> arrays of booleans, integers and floats.</summary>
/// <remarks>
/// Values are converted as they are read to the type that the caller asks for. One that does not fit becomes the
/// nearest that does, and a fraction is cut off if an integer is asked for.
/// </remarks>
public static class Npy
{
    // As doubles, this many take 4 GiB.
    private const long MaxItems = 1 << 29;

    // It is a multiple of every item's size, and small enough for the stack.
    private const int ReadBufferBytes = 1 << 15;

    /// <summary>Reads a whole array, whichever numeric type, byte order and index order it is stored in.</summary>
    /// <typeparam name="T">The type to convert the values to.</typeparam>
    /// <returns>The values with the last index running fastest, and the length of each dimension.</returns>
    /// <exception cref="InputException">The file is not a numeric array, or has over 2²⁹ values.</exception>
    public static (T[] Values, int[] Shape) Read<T>(string path)
        where T : unmanaged, INumber<T>
    {
        using var stream = InputFile.Open(path);
        var header = NpyHeader.Read(stream, path);
        if (header.Count > MaxItems || header.Shape.Any(length => length > MaxItems))
            throw new InputException(path, $"the array is larger than the limit of {MaxItems:N0} values");

        var values = new T[header.Count];
        ReadItems<T>(stream, header, values);

        var shape = Array.ConvertAll(header.Shape, length => (int)length);
        if (header.FortranOrder)
            values = ToRowMajor(values, shape);
        return (values, shape);
    }

    /// <summary>Reads the next items in their stored order, for arrays too large to hold whole.</summary>
    /// <typeparam name="T">The type to convert the values to.</typeparam>
    /// <param name="stream">The file, positioned at the first item to read.</param>
    /// <param name="header">The file's header, from <see cref="NpyHeader.Read"/>.</param>
    /// <param name="values">Is filled completely, so its length says how many items to read.</param>
    /// <exception cref="EndOfStreamException">The file has fewer items left.</exception>
    public static void ReadItems<T>(Stream stream, NpyHeader header, Span<T> values)
        where T : unmanaged, INumber<T>
    {
        Span<byte> buffer = stackalloc byte[ReadBufferBytes];
        var itemBytes = header.ItemBytes;
        var unfilled = values;
        while (!unfilled.IsEmpty)
        {
            var count = Math.Min(unfilled.Length, buffer.Length / itemBytes);
            var bytes = buffer[..(count * itemBytes)];
            stream.ReadExactly(bytes);
            if (header.BigEndian)
                SwapByteOrder(bytes, itemBytes);

            Convert(header.Type, bytes, unfilled);
            unfilled = unfilled[count..];
        }
    }

    /// <summary>Converts stored items to numbers.</summary>
    /// <typeparam name="T">The type to convert the values to.</typeparam>
    /// <param name="type">The items' NumPy type, such as <c>i2</c>, as in <see cref="NpyHeader.Type"/>.</param>
    /// <param name="bytes">The items, in little-endian byte order.</param>
    /// <param name="values">Receives one value for each item. It may be longer than that.</param>
    /// <exception cref="ArgumentOutOfRangeException">The type is not one that Rig reads.</exception>
    public static void Convert<T>(string type, ReadOnlySpan<byte> bytes, Span<T> values)
        where T : unmanaged, INumber<T>
    {
        switch (type)
        {
            case "b1" or "u1":
                ConvertItems<byte, T>(bytes, values);
                break;
            case "i1":
                ConvertItems<sbyte, T>(bytes, values);
                break;
            case "u2":
                ConvertItems<ushort, T>(bytes, values);
                break;
            case "i2":
                ConvertItems<short, T>(bytes, values);
                break;
            case "u4":
                ConvertItems<uint, T>(bytes, values);
                break;
            case "i4":
                ConvertItems<int, T>(bytes, values);
                break;
            case "u8":
                ConvertItems<ulong, T>(bytes, values);
                break;
            case "i8":
                ConvertItems<long, T>(bytes, values);
                break;
            case "f2":
                ConvertItems<Half, T>(bytes, values);
                break;
            case "f4":
                ConvertItems<float, T>(bytes, values);
                break;
            case "f8":
                ConvertItems<double, T>(bytes, values);
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(type), type, "Not a numeric NumPy type.");
        }
    }

    /// <summary>Writes a whole array to a new file.</summary>
    /// <typeparam name="T">The type of the values, which is also the type stored.</typeparam>
    /// <param name="path">A name that is free. Any missing folders are created.</param>
    /// <param name="values">The values, with the last index running fastest.</param>
    /// <param name="shape">
    /// The length of each dimension; with none, the array has one dimension. The first length is always worked out from
    /// the number of values.
    /// </param>
    /// <exception cref="InputException">The file exists already, or cannot be created.</exception>
    public static void Write<T>(string path, ReadOnlySpan<T> values, params long[] shape)
        where T : unmanaged, INumber<T>
    {
        var rowShape = shape.Skip(1).ToArray();
        using var writer = new NpyWriter<T>(path, rowShape);
        writer.Append(values);
    }

    private static void SwapByteOrder(Span<byte> bytes, int itemBytes)
    {
        for (var start = 0; start < bytes.Length; start += itemBytes)
            bytes.Slice(start, itemBytes).Reverse();
    }

    private static void ConvertItems<TFrom, TTo>(ReadOnlySpan<byte> bytes, Span<TTo> values)
        where TFrom : unmanaged, INumberBase<TFrom>
        where TTo : unmanaged, INumber<TTo>
    {
        var items = MemoryMarshal.Cast<byte, TFrom>(bytes);
        for (var i = 0; i < items.Length; i++)
            values[i] = TTo.CreateSaturating(items[i]);
    }

    /// <summary>Reorders values whose first index runs fastest so that their last index does.</summary>
    private static T[] ToRowMajor<T>(T[] columnMajor, int[] shape)
    {
        var rowMajor = new T[columnMajor.Length];
        for (var i = 0; i < columnMajor.Length; i++)
        {
            // The indices are the digits of i, least significant first. The target has them in the opposite order.
            var remainingDigits = i;
            var target = 0;
            foreach (var length in shape)
            {
                var index = remainingDigits % length;
                target = (target * length) + index;
                remainingDigits /= length;
            }
            rowMajor[target] = columnMajor[i];
        }
        return rowMajor;
    }
}
