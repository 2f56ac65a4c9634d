using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Rig.Acquisition.OpenEphys;

/// <summary>One message of the ZMQ Interface plugin, checked and ready for use.</summary>
/// <remarks>
/// A message has a JSON header and a binary payload. Its samples are not copied, so it is valid only as long as the
/// payload's bytes are. Anything may arrive from the network, so whatever fails a check is marked as unreadable.
/// </remarks>
internal readonly ref struct PluginMessage
{
    /// <summary>A message for a channel with this number or a higher one is unreadable.</summary>
    public const int MaxChannels = 8192;

    /// <summary>A message with a longer header than this is unreadable.</summary>
    public const int MaxHeaderBytes = 16_384;

    private const int MaxSamples = 16_384;

    /// <summary>The plugin's code for a TTL event.</summary>
    private const int TtlEventType = 3;

    /// <summary>As many lines as fit into one int16 sample.</summary>
    private const int RecordedLineCount = 16;

    // A TTL event's payload is a byte for the line, a byte for its new state, and a 64-bit word of all the lines.
    private const int TtlLineOffset = 0;
    private const int TtlStateOffset = 1;
    private const int TtlWordOffset = 2;
    private const int TtlPayloadBytes = 10;

    /// <summary>Stands for any message that cannot be used.</summary>
    public static PluginMessage Unreadable => new() { Kind = MessageKind.Unreadable };

    /// <summary>What the message carries, which decides the other properties that have values.</summary>
    public MessageKind Kind { get; private init; }

    /// <summary>The publisher's count of its messages. A jump in it shows a loss, and a fall shows a restart.</summary>
    public long MessageNumber { get; private init; }

    /// <summary>The publisher's number for the first sample, or for the sample at which a TTL line changed.</summary>
    public long SampleNumber { get; private init; }

    /// <summary>For data: the stream's number for the channel, from 0.</summary>
    public int Channel { get; private init; }

    /// <summary>For data: the stream's samples a second on each channel.</summary>
    public double SampleRateHz { get; private init; }

    /// <summary>For data: the samples, in µV for an electrode and in volts for any other channel.</summary>
    public ReadOnlySpan<float> Values { get; private init; }

    /// <summary>For a TTL event: lines 0 to 15 after the event, with line n in bit n.</summary>
    public ushort Lines { get; private init; }

    /// <summary>
    /// Reads a message from any bytes, without throwing. It allocates only if the header is not JSON.
    /// </summary>
    public static PluginMessage Parse(ReadOnlySpan<byte> headerBytes, ReadOnlySpan<byte> payload)
    {
        if (headerBytes.Length > MaxHeaderBytes)
            return Unreadable;

        MessageHeader header;
        try
        {
            header = MessageHeader.Parse(headerBytes);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return Unreadable;
        }

        if (header.MessageNumber == MessageHeader.Missing)
            return Unreadable;
        if (header.IsData && header.SampleCount != 0)
            return ParseData(header, payload);
        if (header.IsEvent && header.EventType == TtlEventType)
            return ParseTtlEvent(header, payload);
        return new PluginMessage { Kind = MessageKind.Other, MessageNumber = header.MessageNumber };
    }

    private static PluginMessage ParseData(MessageHeader header, ReadOnlySpan<byte> payload)
    {
        var hasTiming = header.SampleNumber != MessageHeader.Missing && header.SampleRateHz > 0;
        var hasValidChannel = header.Channel is >= 0 and < MaxChannels;
        var hasValidCount = header.SampleCount is >= 0 and <= MaxSamples;
        var hasWholePayload = payload.Length == sizeof(float) * header.SampleCount;
        if (!hasTiming || !hasValidChannel || !hasValidCount || !hasWholePayload)
            return Unreadable;

        return new PluginMessage
        {
            Kind = MessageKind.Data,
            MessageNumber = header.MessageNumber,
            SampleNumber = header.SampleNumber,
            Channel = (int)header.Channel,
            SampleRateHz = header.SampleRateHz,
            Values = MemoryMarshal.Cast<byte, float>(payload),
        };
    }

    private static PluginMessage ParseTtlEvent(MessageHeader header, ReadOnlySpan<byte> payload)
    {
        if (header.SampleNumber == MessageHeader.Missing || payload.Length < TtlPayloadBytes)
            return Unreadable;

        return new PluginMessage
        {
            Kind = MessageKind.Ttl,
            MessageNumber = header.MessageNumber,
            SampleNumber = header.SampleNumber,
            Lines = LinesAfterEvent(payload),
        };
    }

    /// <summary>Starts from the word of all the lines, which corrects any line whose own event was lost.</summary>
    private static ushort LinesAfterEvent(ReadOnlySpan<byte> payload)
    {
        var lines = BinaryPrimitives.ReadUInt16LittleEndian(payload[TtlWordOffset..]);
        var changedLine = payload[TtlLineOffset];
        if (changedLine >= RecordedLineCount)
            return lines;

        var bit = 1 << changedLine;
        var isHigh = payload[TtlStateOffset] != 0;
        return (ushort)(isHigh ? lines | bit : lines & ~bit);
    }
}
