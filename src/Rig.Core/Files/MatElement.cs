namespace Rig.Core.Files;

/// <summary>How an element's bytes are stored. The numbers are those of MathWorks' "MAT-File Format".</summary>
internal enum MatElementType
{
    /// <summary>Signed 8-bit integers, or 8-bit characters.</summary>
    Int8 = 1,

    /// <summary>Unsigned 8-bit integers, or 8-bit characters.</summary>
    UInt8 = 2,

    /// <summary>Signed 16-bit integers.</summary>
    Int16 = 3,

    /// <summary>Unsigned 16-bit integers, or UTF-16 text.</summary>
    UInt16 = 4,

    /// <summary>Signed 32-bit integers.</summary>
    Int32 = 5,

    /// <summary>Unsigned 32-bit integers.</summary>
    UInt32 = 6,

    /// <summary>32-bit floating-point numbers.</summary>
    Single = 7,

    /// <summary>64-bit floating-point numbers.</summary>
    Double = 9,

    /// <summary>Signed 64-bit integers.</summary>
    Int64 = 12,

    /// <summary>Unsigned 64-bit integers.</summary>
    UInt64 = 13,

    /// <summary>A whole array, made of further elements.</summary>
    Array = 14,

    /// <summary>Another element, compressed with zlib.</summary>
    Compressed = 15,

    /// <summary>Text in UTF-8.</summary>
    Utf8 = 16,

    /// <summary>Text in UTF-16.</summary>
    Utf16 = 17,

    /// <summary>Text in UTF-32.</summary>
    Utf32 = 18,
}

/// <summary>One data element of a MAT-file, without its tag and padding.</summary>
internal readonly ref struct MatElement(MatElementType type, ReadOnlySpan<byte> body)
{
    /// <summary>How <see cref="Body"/> is to be read.</summary>
    public MatElementType Type { get; } = type;

    /// <summary>The element's data, in the file's byte order.</summary>
    public ReadOnlySpan<byte> Body { get; } = body;
}
