using System.Text.Json;

namespace Rig.Acquisition.OpenEphys;

/// <summary>The fields that Rig uses from the JSON header of a message of the ZMQ Interface.</summary>
/// <remarks>
/// Every block brings a header for each channel, so headers are read token by token, which allocates nothing. Keys may
/// come in any order, and unknown ones are ignored. A header of samples looks like this:
/// <code>
/// {"message_num": 7, "type": "data",
///  "content": {"channel_num": 0, "num_samples": 600, "sample_num": 1200, "sample_rate": 30000}}
/// </code>
/// </remarks>
internal struct MessageHeader()
{
    /// <summary>
    /// What an integer field holds if its key is absent, or its value is not a whole number from 0 up.
    /// </summary>
    public const long Missing = -1;

    /// <summary>Numbers are read as doubles, which hold every integer below this exactly.</summary>
    private const long IntegerLimit = 1L << 53;

    private const int TopLevelDepth = 1;
    private const int ContentDepth = 2;

    /// <summary>The publisher's count of its messages, of all kinds.</summary>
    public long MessageNumber { get; private set; } = Missing;

    /// <summary>True if the message's type is "data", which means samples.</summary>
    public bool IsData { get; private set; }

    /// <summary>True if the message's type is "event".</summary>
    public bool IsEvent { get; private set; }

    /// <summary>The plugin's code for the kind of an event.</summary>
    public long EventType { get; private set; } = Missing;

    /// <summary>The publisher's number for the first sample, or for the sample at which an event happened.</summary>
    public long SampleNumber { get; private set; } = Missing;

    /// <summary>The stream's number for the channel, from 0.</summary>
    public long Channel { get; private set; } = Missing;

    /// <summary>How many samples the payload should hold.</summary>
    public long SampleCount { get; private set; } = Missing;

    /// <summary>The stream's rate; NaN if the header gives none.</summary>
    public double SampleRateHz { get; private set; } = double.NaN;

    /// <summary>Reads a header from its UTF-8 bytes.</summary>
    /// <exception cref="JsonException">The bytes are not JSON.</exception>
    /// <exception cref="InvalidOperationException">A string in them is not valid text.</exception>
    public static MessageHeader Parse(ReadOnlySpan<byte> bytes)
    {
        var header = new MessageHeader();
        var json = new Utf8JsonReader(bytes);
        var isInContent = false;
        while (json.Read())
        {
            if (json.TokenType != JsonTokenType.PropertyName)
                continue;

            if (json.CurrentDepth == TopLevelDepth)
            {
                isInContent = json.ValueTextEquals("content"u8);
                header.ReadTopLevelProperty(ref json);
            }
            else if (json.CurrentDepth == ContentDepth && isInContent)
            {
                header.ReadContentProperty(ref json);
            }
        }

        return header;
    }

    /// <summary>Moves on from a key to its value, and returns that value or <see cref="Missing"/>.</summary>
    private static long ReadInteger(ref Utf8JsonReader json)
    {
        var value = ReadNumber(ref json);
        var isInRange = value is >= 0 and < IntegerLimit;
        return isInRange && double.IsInteger(value) ? (long)value : Missing;
    }

    /// <summary>Moves on from a key to its value, and returns that value, or NaN if it is not a number.</summary>
    private static double ReadNumber(ref Utf8JsonReader json)
    {
        var hasValue = json.Read();
        if (hasValue && json.TokenType == JsonTokenType.Number && json.TryGetDouble(out var value))
            return value;
        return double.NaN;
    }

    private void ReadTopLevelProperty(ref Utf8JsonReader json)
    {
        if (json.ValueTextEquals("message_num"u8))
            MessageNumber = ReadInteger(ref json);
        else if (json.ValueTextEquals("type"u8))
            ReadMessageType(ref json);
    }

    private void ReadMessageType(ref Utf8JsonReader json)
    {
        var hasValue = json.Read();
        if (!hasValue || json.TokenType != JsonTokenType.String)
            return;

        IsData = json.ValueTextEquals("data"u8);
        IsEvent = json.ValueTextEquals("event"u8);
    }

    private void ReadContentProperty(ref Utf8JsonReader json)
    {
        if (json.ValueTextEquals("sample_num"u8))
            SampleNumber = ReadInteger(ref json);
        else if (json.ValueTextEquals("channel_num"u8))
            Channel = ReadInteger(ref json);
        else if (json.ValueTextEquals("num_samples"u8))
            SampleCount = ReadInteger(ref json);
        else if (json.ValueTextEquals("type"u8))
            EventType = ReadInteger(ref json);
        else if (json.ValueTextEquals("sample_rate"u8))
            SampleRateHz = ReadNumber(ref json);
    }
}
