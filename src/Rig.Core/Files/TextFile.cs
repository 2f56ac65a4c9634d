using System.Text;

namespace Rig.Core.Files;

/// <summary>The one place where text that people save is decoded.</summary>
public static class TextFile
{
    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    /// <summary>Reads UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends turned into LF.</summary>
    public static string Read(string path, long limitBytes = 1 << 20)
    {
        using var stream = InputFile.Open(path);
        if (stream.Length > limitBytes)
            throw new InputException(
                path,
                $"the file has {stream.Length:N0} bytes; the limit for this kind is {limitBytes:N0}"
            );
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        var text = Decode(bytes).TrimStart('\uFEFF').TrimEnd('\u001A', '\0');
        if (text.Contains('\0'))
            throw new InputException(path, "this is not a text file");
        return text.Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n');
    }

    internal static string Decode(ReadOnlySpan<byte> bytes)
    {
        try
        {
            var encoding = bytes switch
            {
                [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
                [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
                [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
                _ => StrictUtf8,
            };
            return encoding.GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytes);
        }
    }
}
