using System.Buffers.Binary;
using System.IO.Hashing;
using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>Bytes of a log that hold no whole record.</summary>
/// <param name="AtEnd">No record follows, as when writing was cut off.</param>
public sealed record LogDamage(long Offset, long Bytes, bool AtEnd);

/// <summary>Reads a log from start to end, stepping over damage to the records beyond it.</summary>
internal static class LogReader
{
    public static IEnumerable<LogRecord> Read(Stream stream, Action<LogDamage>? damaged = null)
    {
        long position = 0,
            length = stream.Length,
            good = 0;
        var payload = new byte[1 << 16];
        while (position >= 0 && position < length)
        {
            var size = ReadPayload(stream, position, length, ref payload);
            if (size < 0 || !TryDecode(payload.AsMemory(0, size), out var record))
            {
                position = NextMagic(stream, position + 1);
                continue;
            }
            if (position > good)
                damaged?.Invoke(new LogDamage(good, position - good, AtEnd: false));
            good = position += LogFormat.HeaderBytes + size;
            // Null is a whole record of a kind that a later release added.
            if (record is not null)
                yield return record;
        }
        if (good < length)
            damaged?.Invoke(new LogDamage(good, length - good, AtEnd: true));
    }

    private static int ReadPayload(Stream stream, long position, long length, ref byte[] payload)
    {
        Span<byte> header = stackalloc byte[LogFormat.HeaderBytes];
        if (length - position < header.Length)
            return -1;
        stream.Position = position;
        stream.ReadExactly(header);
        var size = BinaryPrimitives.ReadInt32LittleEndian(header[4..]);
        if (
            !header.StartsWith(LogFormat.Magic)
            || size <= 0
            || size > Math.Min(LogFormat.LimitBytes, length - stream.Position)
        )
            return -1;
        if (size > payload.Length)
            payload = new byte[size];
        stream.ReadExactly(payload, 0, size);
        return Crc32.HashToUInt32(payload.AsSpan(0, size)) == BinaryPrimitives.ReadUInt32LittleEndian(header[8..])
            ? size
            : -1;
    }

    private static bool TryDecode(ReadOnlyMemory<byte> payload, out LogRecord? record)
    {
        try
        {
            record = MessagePackSerializer.Deserialize<LogRecord?>(payload, LogFormat.Options);
            return true;
        }
        catch (MessagePackSerializationException)
        {
            record = null;
            return false;
        }
    }

    private static long NextMagic(Stream stream, long from)
    {
        Span<byte> window = stackalloc byte[4096];
        for (; ; from += window.Length - LogFormat.Magic.Length + 1)
        {
            stream.Position = from;
            var read = stream.ReadAtLeast(window, window.Length, throwOnEndOfStream: false);
            if (window[..read].IndexOf(LogFormat.Magic) is >= 0 and var at)
                return from + at;
            if (read < window.Length)
                return -1;
        }
    }
}
