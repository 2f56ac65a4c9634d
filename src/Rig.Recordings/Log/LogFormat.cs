using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>A record on disk: the bytes <c>RIG1</c>, the payload's length, its CRC-32, then the payload in MessagePack.</summary>
internal static class LogFormat
{
    public const int HeaderBytes = 12;
    public const int LimitBytes = 1 << 29;

    public static MessagePackSerializerOptions Options { get; } =
        MessagePackSerializerOptions.Standard.WithSecurity(MessagePackSecurity.UntrustedData);

    public static ReadOnlySpan<byte> Magic => "RIG1"u8;

    public static byte[] Encode(LogRecord record)
    {
        var buffer = new ArrayBufferWriter<byte>();
        buffer.Write(stackalloc byte[HeaderBytes]);
        MessagePackSerializer.Serialize(buffer, record, Options);
        var bytes = buffer.WrittenSpan.ToArray();
        Magic.CopyTo(bytes);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(4), bytes.Length - HeaderBytes);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(8), Crc32.HashToUInt32(bytes.AsSpan(HeaderBytes)));
        return bytes;
    }
}
