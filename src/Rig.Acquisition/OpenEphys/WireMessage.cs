using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Rig.Acquisition.OpenEphys;

internal enum WireKind
{
    Unreadable,
    Data,
    Ttl,

    /// <summary>A spike or another event, of which only the number matters.</summary>
    Other,
}

/// <summary>One message of the ZMQ Interface, as a view of its frames.</summary>
internal readonly ref struct WireMessage
{
    public const int MostChannels = 8192;
    public const int MostSamples = 16_384;
    public const int MostHeaderBytes = 16_384;
    private const long MostSampleNumber = 1L << 53;
    private const int TtlEvent = 3;
    private const int TtlBytes = 10;

    public WireKind Kind { get; private init; }

    public long Number { get; private init; }

    public long Sample { get; private init; }

    public int Channel { get; private init; }

    public double SampleRateHz { get; private init; }

    public ReadOnlySpan<float> Values { get; private init; }

    /// <summary>TTL lines 0 to 15 after the event.</summary>
    public ushort Lines { get; private init; }

    /// <summary>Takes any bytes. Allocates only for a header that is not JSON.</summary>
    public static WireMessage Parse(ReadOnlySpan<byte> header, ReadOnlySpan<byte> payload)
    {
        try
        {
            return header.Length <= MostHeaderBytes ? Read(header, payload) : default;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return default;
        }
    }

    private static WireMessage Read(ReadOnlySpan<byte> header, ReadOnlySpan<byte> payload)
    {
        long number = -1,
            sample = -1,
            channel = -1,
            count = -1,
            eventType = -1;
        var (rateHz, isData, isEvent, inContent) = (0.0, false, false, false);
        var json = new Utf8JsonReader(header);
        while (json.Read())
        {
            if (json.TokenType != JsonTokenType.PropertyName)
                continue;
            if (json.CurrentDepth == 1)
            {
                inContent = json.ValueTextEquals("content"u8);
                if (json.ValueTextEquals("message_num"u8))
                    number = Whole(ref json);
                else if (json.ValueTextEquals("type"u8) && json.Read() && json.TokenType == JsonTokenType.String)
                    (isData, isEvent) = (json.ValueTextEquals("data"u8), json.ValueTextEquals("event"u8));
            }
            else if (json.CurrentDepth == 2 && inContent)
            {
                if (json.ValueTextEquals("sample_num"u8))
                    sample = Whole(ref json);
                else if (json.ValueTextEquals("channel_num"u8))
                    channel = Whole(ref json);
                else if (json.ValueTextEquals("num_samples"u8))
                    count = Whole(ref json);
                else if (json.ValueTextEquals("type"u8))
                    eventType = Whole(ref json);
                else if (json.ValueTextEquals("sample_rate"u8))
                    rateHz = Real(ref json);
            }
        }
        if (number < 0)
            return default;
        if (isData ? count == 0 : !isEvent || eventType != TtlEvent)
            return new WireMessage { Kind = WireKind.Other, Number = number };
        if (sample < 0)
            return default;
        if (!isData)
            return payload.Length >= TtlBytes
                ? new WireMessage
                {
                    Kind = WireKind.Ttl,
                    Number = number,
                    Sample = sample,
                    Lines = Word(payload),
                }
                : default;
        if (
            channel is < 0 or >= MostChannels
            || count is < 0 or > MostSamples
            || payload.Length != sizeof(float) * count
            || !(rateHz > 0)
        )
            return default;
        return new WireMessage
        {
            Kind = WireKind.Data,
            Number = number,
            Sample = sample,
            Channel = (int)channel,
            SampleRateHz = rateHz,
            Values = MemoryMarshal.Cast<byte, float>(payload),
        };
    }

    // The word also mends lines whose own events were lost.
    private static ushort Word(ReadOnlySpan<byte> payload)
    {
        var (word, bit) = (
            BinaryPrimitives.ReadUInt16LittleEndian(payload[2..]),
            payload[0] < 16 ? 1 << payload[0] : 0
        );
        return (ushort)(payload[1] != 0 ? word | bit : word & ~bit);
    }

    private static long Whole(ref Utf8JsonReader json) =>
        Real(ref json) is >= 0 and < MostSampleNumber and var value && double.IsInteger(value) ? (long)value : -1;

    private static double Real(ref Utf8JsonReader json) =>
        json.Read() && json.TokenType == JsonTokenType.Number && json.TryGetDouble(out var value) ? value : double.NaN;
}
