using System.Text;

namespace Rig.Core.Files;

/// <summary>Reads text files in whichever encoding an editor, a spreadsheet or an instrument saved them.</summary>
/// <remarks>
/// UTF-32 is recognised by its byte order mark, and UTF-16 by its mark or by the zero bytes of its first two
/// characters. Anything else is read as UTF-8 if it is valid UTF-8, and otherwise as Windows-1252.
/// </remarks>
public static class TextFile
{
    private const long DefaultLimitBytes = 1 << 20;
    private const int WesternCodePage = 1252;
    private const char ByteOrderMark = '\uFEFF';
    private const char DosEndOfFile = '\u001A';

    private static readonly UTF8Encoding StrictUtf8 = new(
        encoderShouldEmitUTF8Identifier: false,
        throwOnInvalidBytes: true
    );

    /// <summary>Reads a whole file, with every kind of line end turned into LF.</summary>
    /// <param name="path">A file in UTF-8, UTF-16, little-endian UTF-32 or Windows-1252.</param>
    /// <param name="limitBytes">The size of the largest file to accept; 1 MiB by default.</param>
    /// <exception cref="InputException">The file cannot be read, is too large or is not text.</exception>
    public static string Read(string path, long limitBytes = DefaultLimitBytes)
    {
        using var stream = InputFile.Open(path);
        if (stream.Length > limitBytes)
        {
            throw new InputException(
                path,
                $"the file has {stream.Length:N0} bytes; the limit for this kind is {limitBytes:N0}"
            );
        }
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);

        var text = Decode(bytes).TrimStart(ByteOrderMark).TrimEnd(DosEndOfFile, '\0');
        if (text.Contains('\0'))
            throw new InputException(path, "this is not a text file");

        // CR CR LF is what a Windows program writes when it converts its line ends twice.
        return text.Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n');
    }

    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        try
        {
            return GuessEncoding(bytes).GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            var western = CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!;
            return western.GetString(bytes);
        }
    }

    private static Encoding GuessEncoding(ReadOnlySpan<byte> bytes)
    {
        // UTF-32 goes first, since its mark starts with that of UTF-16.
        if (bytes.StartsWith(Encoding.UTF32.Preamble))
            return Encoding.UTF32;
        if (bytes.StartsWith(Encoding.Unicode.Preamble))
            return Encoding.Unicode;
        if (bytes.StartsWith(Encoding.BigEndianUnicode.Preamble))
            return Encoding.BigEndianUnicode;

        // In UTF-16, one of the two bytes of every ASCII character is zero.
        if (bytes is [not 0, 0, not 0, 0, ..])
            return Encoding.Unicode;
        if (bytes is [0, not 0, 0, not 0, ..])
            return Encoding.BigEndianUnicode;
        return StrictUtf8;
    }
}
