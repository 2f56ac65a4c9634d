using MessagePack;

namespace Rig.Experiments.Live;

/// <summary>A MessagePack map with named keys, whose values are read when they are asked for.</summary>
/// <remarks>Keys that nobody asks for are passed over, so a later release may add some.</remarks>
internal sealed class SnapshotMap
{
    private static readonly MessagePackSerializerOptions Options = MessagePackSerializerOptions.Standard.WithSecurity(
        MessagePackSecurity.UntrustedData
    );

    private readonly Dictionary<string, ReadOnlyMemory<byte>> values = [];

    /// <summary>Finds the keys of the map with which some bytes start.</summary>
    public SnapshotMap(ReadOnlyMemory<byte> bytes)
    {
        var reader = new MessagePackReader(bytes);
        var count = reader.ReadMapHeader();
        for (var i = 0; i < count; i++)
        {
            var key = reader.ReadString() ?? "";
            values[key] = TakeValue(ref reader, bytes);
        }
    }

    /// <summary>The bytes of a map whose values are numbers, text, arrays or further maps.</summary>
    public static byte[] Write(Dictionary<string, object> map) => MessagePackSerializer.Serialize(map, Options);

    /// <summary>Whether the map has a key.</summary>
    public bool Has(string key) => values.ContainsKey(key);

    /// <summary>A number, some text, or an array of those.</summary>
    /// <exception cref="MessagePackSerializationException">It is missing, or of another type.</exception>
    public T Get<T>(string key) => MessagePackSerializer.Deserialize<T>(BytesOf(key), Options) ?? throw Missing(key);

    /// <summary>A number that may be left out.</summary>
    /// <exception cref="MessagePackSerializationException">It is of another type.</exception>
    public double? NumberOrNull(string key) => Has(key) ? Get<double>(key) : null;

    /// <summary>An array of maps.</summary>
    /// <exception cref="MessagePackSerializationException">It is missing, or of another type.</exception>
    public List<SnapshotMap> Maps(string key)
    {
        var bytes = BytesOf(key);
        var reader = new MessagePackReader(bytes);
        var count = reader.ReadArrayHeader();
        var maps = new List<SnapshotMap>();
        while (maps.Count < count)
            maps.Add(new SnapshotMap(TakeValue(ref reader, bytes)));
        return maps;
    }

    private static ReadOnlyMemory<byte> TakeValue(ref MessagePackReader reader, ReadOnlyMemory<byte> bytes)
    {
        var start = (int)reader.Consumed;
        reader.Skip();
        return bytes[start..(int)reader.Consumed];
    }

    private static MessagePackSerializationException Missing(string key) => new($"'{key}' is missing");

    private ReadOnlyMemory<byte> BytesOf(string key) =>
        values.TryGetValue(key, out var bytes) ? bytes : throw Missing(key);
}
