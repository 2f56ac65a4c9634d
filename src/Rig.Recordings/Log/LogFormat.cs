using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>How one record of the log is stored on disk.</summary>
/// <remarks>
/// A record is a header followed by a payload in MessagePack. The header has three fields of four bytes: the signature
/// <c>RIG1</c>, the payload's length and the payload's CRC-32. Both numbers are little-endian. The checksum lets a
/// reader notice damage, and the signature lets it find the next record afterwards.
/// </remarks>
internal static class LogFormat
{
    /// <summary>The size of the header that precedes each payload.</summary>
    public const int HeaderBytes = 12;

    /// <summary>Where the payload's length is in the header, in bytes.</summary>
    public const int LengthOffset = 4;

    /// <summary>Where the payload's checksum is in the header, in bytes.</summary>
    public const int ChecksumOffset = 8;

    /// <summary>The longest payload that is read, 512 MiB. A greater length is taken to be damage.</summary>
    public const int MaxPayloadBytes = 1 << 29;

    /// <summary>The serialiser's settings. They treat a log as untrusted, since it may come from anywhere.</summary>
    public static MessagePackSerializerOptions Options { get; } =
        MessagePackSerializerOptions.Standard.WithSecurity(MessagePackSecurity.UntrustedData);

    /// <summary>The bytes with which every record begins.</summary>
    public static ReadOnlySpan<byte> Signature => "RIG1"u8;

    /// <summary>Returns a record's header and payload, ready to be appended to a log.</summary>
    public static byte[] Encode(LogRecord record)
    {
        // The header depends on the payload, so it is left blank at first.
        var buffer = new ArrayBufferWriter<byte>();
        buffer.Write(stackalloc byte[HeaderBytes]);
        MessagePackSerializer.Serialize(buffer, record, Options);

        var bytes = buffer.WrittenSpan.ToArray();
        var payload = bytes.AsSpan(HeaderBytes);
        Signature.CopyTo(bytes);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(LengthOffset), payload.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(ChecksumOffset), Crc32.HashToUInt32(payload));
        return bytes;
    }
}
