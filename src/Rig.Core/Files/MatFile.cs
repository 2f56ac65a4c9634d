namespace Rig.Core.Files;

/// <summary>Reads MATLAB's level 5 MAT-files, which <c>save -v6</c> and <c>save -v7</c> write.</summary>
/// <remarks>
/// Such a file is a header of 128 bytes and then one array for each variable, perhaps compressed. Everything is read at
/// once, within limits on memory and nesting, so that a damaged file gives an error and cannot exhaust the computer.
/// </remarks>
public sealed class MatFile
{
    /// <summary>The largest file that is read, and also the most memory that its content may take: 256 MiB.</summary>
    public const int LimitBytes = 256 << 20;

    /// <summary>How many levels deep cell arrays and structs may be nested.</summary>
    public const int LimitNesting = 32;

    private const int HeaderBytes = 128;
    private const int SignatureBytes = 4;
    private const string HowToConvert = "in MATLAB, load it and save it again with -v7";

    private MatFile() { }

    // The header ends with two 16-bit numbers in the file's byte order: the version, and the letters "MI".
    private static ReadOnlySpan<byte> LittleEndianSignature => [0, 1, (byte)'I', (byte)'M'];

    private static ReadOnlySpan<byte> BigEndianSignature => [1, 0, (byte)'M', (byte)'I'];

    private static ReadOnlySpan<byte> Hdf5Signature => [0, 2, (byte)'I', (byte)'M'];

    /// <summary>Reads all of a file's variables, by name.</summary>
    /// <exception cref="InputException">
    /// The file cannot be read, is damaged, is beyond a limit or has another version, such as v7.3.
    /// </exception>
    public static IReadOnlyDictionary<string, MatValue> Read(string path)
    {
        using var stream = InputFile.Open(path);
        if (stream.Length > LimitBytes)
        {
            throw new InputException(
                path,
                $"the file has {stream.Length:N0} bytes; the limit for a MAT-file is {LimitBytes:N0}"
            );
        }
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return Read(bytes, path);
    }

    /// <summary>Reads the variables of a file that is in memory. The path is used only in messages.</summary>
    internal static IReadOnlyDictionary<string, MatValue> Read(ReadOnlySpan<byte> bytes, string path)
    {
        var elements = new MatElementReader(path, IsBigEndian(bytes, path));
        return new MatArrayReader(elements, path).ReadVariables(bytes[HeaderBytes..]);
    }

    /// <summary>Reads the byte order from the header, and refuses a file that is not of level 5.</summary>
    private static bool IsBigEndian(ReadOnlySpan<byte> bytes, string path)
    {
        if (bytes.Length >= HeaderBytes)
        {
            var signature = bytes.Slice(HeaderBytes - SignatureBytes, SignatureBytes);
            if (signature.SequenceEqual(LittleEndianSignature))
                return false;
            if (signature.SequenceEqual(BigEndianSignature))
                return true;
            if (signature.SequenceEqual(Hdf5Signature))
            {
                throw new InputException(
                    path,
                    $"this is a v7.3 (HDF5) MAT-file, which Rig does not read; {HowToConvert}"
                );
            }
        }
        throw new InputException(path, $"this is not a MAT-file of version 5 to 7; {HowToConvert}");
    }
}
