using System.Buffers;
using MessagePack;
using MessagePack.Formatters;
using MessagePack.Resolvers;
using Rig.Stimuli.Scenes;

namespace Rig.Display.Stage;

/// <summary>Turns an <see cref="IStageMessage"/> into bytes and back.</summary>
/// <remarks>
/// A message is one byte that gives its type, and then a MessagePack map of its properties. Images and frame reports
/// are never copied to new arrays on the way, so that they give the stage's garbage collector no work.
/// </remarks>
internal static class StageMessageCodec
{
    private static readonly IFormatterResolver Resolver = CompositeResolver.Create(
        formatters: [new UncopiedBytesFormatter()],
        resolvers: [ContractlessStandardResolverAllowPrivate.Instance]
    );

    private static readonly MessagePackSerializerOptions Options = MessagePackSerializerOptions
        .Standard.WithSecurity(MessagePackSecurity.UntrustedData)
        .WithResolver(Resolver);

    // A message's first byte is an index into this list, so new types go at the end.
    private static readonly Type[] MessageTypes =
    [
        typeof(AttachRequest),
        typeof(AttachReply),
        typeof(Refusal),
        typeof(QuitRequest),
        typeof(Detach),
        typeof(Heartbeat),
        typeof(ImagePart),
        typeof(EnqueueCommand),
        typeof(StopThroughCommand),
        typeof(SetLiveCommand),
        typeof(FrameReports),
    ];

    [ThreadStatic]
    private static ArrayBufferWriter<byte>? encodingBuffer;

    /// <summary>
    /// Has MessagePack build its code for every message and every part of a scene. It would otherwise do so on first
    /// use, and stall the link for long enough that the other end takes it for dead.
    /// </summary>
    public static void WarmUp()
    {
        var sceneTypes = typeof(Scene).Assembly.GetExportedTypes().Where(IsMessagePackObject);
        foreach (var type in MessageTypes.Concat(sceneTypes))
            MessagePackSerializer.Serialize(type, obj: null, Options);
    }

    /// <summary>A message's bytes, which are valid until this thread encodes another.</summary>
    public static ReadOnlySpan<byte> Encode(IStageMessage message)
    {
        encodingBuffer ??= new ArrayBufferWriter<byte>();
        encodingBuffer.ResetWrittenCount();

        var type = message.GetType();
        var typeIndex = (byte)Array.IndexOf(MessageTypes, type);
        encodingBuffer.Write([typeIndex]);
        MessagePackSerializer.Serialize(type, encodingBuffer, message, Options);
        return encodingBuffer.WrittenSpan;
    }

    /// <summary>The message in some bytes, to which it may still refer; null if they cannot be read.</summary>
    public static IStageMessage? Decode(ReadOnlyMemory<byte> bytes)
    {
        if (bytes.IsEmpty)
            return null;

        var typeIndex = bytes.Span[0];
        if (typeIndex >= MessageTypes.Length)
            return null;

        try
        {
            return (IStageMessage?)MessagePackSerializer.Deserialize(MessageTypes[typeIndex], bytes[1..], Options);
        }
        catch (MessagePackSerializationException)
        {
            return null;
        }
    }

    private static bool IsMessagePackObject(Type type) =>
        type.IsDefined(typeof(MessagePackObjectAttribute), inherit: false);

    /// <summary>Reads bytes as a view of the received message, not as a copy.</summary>
    private sealed class UncopiedBytesFormatter : IMessagePackFormatter<ReadOnlyMemory<byte>>
    {
        public void Serialize(
            ref MessagePackWriter writer,
            ReadOnlyMemory<byte> value,
            MessagePackSerializerOptions options
        ) => writer.Write(value.Span);

        // A message is received in one piece, so the first segment is the whole.
        public ReadOnlyMemory<byte> Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options) =>
            reader.ReadBytes()?.First ?? default;
    }
}
