using System.Buffers.Binary;
using System.IO.Hashing;
using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>Reads a log from start to end, and skips any damage to reach the records beyond it.</summary>
/// <remarks>
/// A record counts as intact if its signature, length and checksum are right and its payload can be decoded. If not,
/// the reader searches from the following byte for the next signature, and tries again there. Whatever lies between
/// two intact records, or after the last one, is reported as damage.
/// </remarks>
internal static class LogReader
{
    private const int InitialBufferBytes = 1 << 16;
    private const int SearchWindowBytes = 4096;

    /// <summary>Returns the intact records in order, reading each only when it is asked for.</summary>
    /// <param name="stream">The log. Anything appended after reading has begun is not read.</param>
    /// <param name="onDamage">Called for each stretch that holds no intact record.</param>
    public static IEnumerable<LogRecord> Read(Stream stream, Action<LogDamage>? onDamage = null)
    {
        var logBytes = stream.Length;
        var buffer = new byte[InitialBufferBytes];
        long position = 0;
        long lastRecordEnd = 0;

        while (position < logBytes)
        {
            var payload = ReadPayload(stream, position, logBytes, ref buffer);
            if (payload.IsEmpty || !TryDecode(payload, out var record))
            {
                position = FindSignature(stream, position + 1) ?? logBytes;
                continue;
            }

            if (position > lastRecordEnd)
                onDamage?.Invoke(new LogDamage(lastRecordEnd, position - lastRecordEnd, AtEnd: false));
            position += LogFormat.HeaderBytes + payload.Length;
            lastRecordEnd = position;

            // An intact record decodes as null if it is of a kind that a later release added.
            if (record is not null)
                yield return record;
        }

        if (lastRecordEnd < logBytes)
            onDamage?.Invoke(new LogDamage(lastRecordEnd, logBytes - lastRecordEnd, AtEnd: true));
    }

    /// <summary>
    /// Reads the payload of the record at a position into the buffer, which is replaced if it is too small. The result
    /// is empty if the header or the checksum is wrong.
    /// </summary>
    private static Memory<byte> ReadPayload(Stream stream, long position, long logBytes, ref byte[] buffer)
    {
        var bytesAfterHeader = logBytes - position - LogFormat.HeaderBytes;
        if (bytesAfterHeader < 0)
            return Memory<byte>.Empty;

        Span<byte> header = stackalloc byte[LogFormat.HeaderBytes];
        stream.Position = position;
        stream.ReadExactly(header);
        if (!header.StartsWith(LogFormat.Signature))
            return Memory<byte>.Empty;

        var payloadBytes = BinaryPrimitives.ReadInt32LittleEndian(header[LogFormat.LengthOffset..]);
        if (payloadBytes <= 0 || payloadBytes > Math.Min(LogFormat.MaxPayloadBytes, bytesAfterHeader))
            return Memory<byte>.Empty;

        if (payloadBytes > buffer.Length)
            buffer = new byte[payloadBytes];
        var payload = buffer.AsMemory(0, payloadBytes);
        stream.ReadExactly(payload.Span);

        var storedChecksum = BinaryPrimitives.ReadUInt32LittleEndian(header[LogFormat.ChecksumOffset..]);
        return Crc32.HashToUInt32(payload.Span) == storedChecksum ? payload : Memory<byte>.Empty;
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

    /// <summary>Returns the position of the first signature at or after a position, or null if there is none.</summary>
    private static long? FindSignature(Stream stream, long fromPosition)
    {
        Span<byte> window = stackalloc byte[SearchWindowBytes];
        // Windows overlap, so that a signature across the edge of one lies whole in the next.
        var overlapBytes = LogFormat.Signature.Length - 1;
        var windowStart = fromPosition;

        while (true)
        {
            stream.Position = windowStart;
            var bytesRead = stream.ReadAtLeast(window, window.Length, throwOnEndOfStream: false);
            var offset = window[..bytesRead].IndexOf(LogFormat.Signature);
            if (offset >= 0)
                return windowStart + offset;
            if (bytesRead < window.Length)
                return null;

            windowStart += window.Length - overlapBytes;
        }
    }
}
