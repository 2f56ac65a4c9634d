using System.Numerics;
using System.Runtime.InteropServices;

namespace Rig.Core.Files;

/// <summary>Reads and writes NumPy <c>.npy</c> arrays.</summary>
public static class Npy
{
    private const long LimitItems = 1 << 29;

    /// <summary>Reads a whole array of any numeric type, converted to <typeparamref name="T"/>, last index fastest.</summary>
    public static (T[] Values, int[] Shape) Read<T>(string path)
        where T : unmanaged, INumber<T>
    {
        using var stream = InputFile.Open(path);
        var header = NpyHeader.Read(stream, path);
        if (header.Count > LimitItems || header.Shape.Any(length => length > LimitItems))
            throw new InputException(path, $"the array is larger than the limit of {LimitItems:N0} values");
        var values = new T[header.Count];
        ReadItems<T>(stream, header, values);
        int[] shape = [.. header.Shape.Select(length => (int)length)];
        return (header.FortranOrder ? ToRowMajor(values, shape) : values, shape);
    }

    /// <summary>Reads the next items in stored order, for arrays too large to hold whole.</summary>
    public static void ReadItems<T>(Stream stream, NpyHeader header, Span<T> values)
        where T : unmanaged, INumber<T>
    {
        Span<byte> buffer = stackalloc byte[1 << 15];
        while (!values.IsEmpty)
        {
            var count = Math.Min(values.Length, buffer.Length / header.ItemBytes);
            var bytes = buffer[..(count * header.ItemBytes)];
            stream.ReadExactly(bytes);
            for (var i = 0; header.BigEndian && i < count; i++)
                bytes.Slice(i * header.ItemBytes, header.ItemBytes).Reverse();
            Convert(header.Type, bytes, values);
            values = values[count..];
        }
    }

    /// <summary>Converts little-endian items of a NumPy type such as <c>i2</c>.</summary>
    public static void Convert<T>(string type, ReadOnlySpan<byte> bytes, Span<T> values)
        where T : unmanaged, INumber<T>
    {
        switch (type)
        {
            case "b1" or "u1":
                Convert<byte, T>(bytes, values);
                break;
            case "i1":
                Convert<sbyte, T>(bytes, values);
                break;
            case "u2":
                Convert<ushort, T>(bytes, values);
                break;
            case "i2":
                Convert<short, T>(bytes, values);
                break;
            case "u4":
                Convert<uint, T>(bytes, values);
                break;
            case "i4":
                Convert<int, T>(bytes, values);
                break;
            case "u8":
                Convert<ulong, T>(bytes, values);
                break;
            case "i8":
                Convert<long, T>(bytes, values);
                break;
            case "f2":
                Convert<Half, T>(bytes, values);
                break;
            case "f4":
                Convert<float, T>(bytes, values);
                break;
            case "f8":
                Convert<double, T>(bytes, values);
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(type), type, "Not a numeric NumPy type.");
        }
    }

    /// <summary>Writes a new file; with no shape the array has one dimension.</summary>
    public static void Write<T>(string path, ReadOnlySpan<T> values, params long[] shape)
        where T : unmanaged, INumber<T>
    {
        using var writer = new NpyWriter<T>(path, shape.Length == 0 ? [] : shape[1..]);
        writer.Append(values);
    }

    private static void Convert<TFrom, TTo>(ReadOnlySpan<byte> bytes, Span<TTo> values)
        where TFrom : unmanaged, INumberBase<TFrom>
        where TTo : unmanaged, INumber<TTo>
    {
        var source = MemoryMarshal.Cast<byte, TFrom>(bytes);
        for (var i = 0; i < source.Length; i++)
            values[i] = TTo.CreateSaturating(source[i]);
    }

    private static T[] ToRowMajor<T>(T[] values, int[] shape)
    {
        var ordered = new T[values.Length];
        for (var i = 0; i < values.Length; i++)
        {
            int rest = i,
                target = 0;
            foreach (var length in shape)
                (target, rest) = ((target * length) + (rest % length), rest / length);
            ordered[target] = values[i];
        }
        return ordered;
    }
}
