using System.Buffers;
using System.Security.Cryptography;
using System.Text;
using MessagePack;
using MessagePack.Formatters;
using MessagePack.Resolvers;
using NetMQ;
using NetMQ.Sockets;
using Rig.Core.Rigs;
using Rig.Stimuli.Scenes;

namespace Rig.Display.Stage;

/// <summary>Sends and receives <see cref="IStageMessage"/>s, from any thread, in buffers that leave no garbage.</summary>
internal static class StageWire
{
    private const int LimitBytes = 256 << 20;

    private static readonly MessagePackSerializerOptions Options = MessagePackSerializerOptions
        .Standard.WithSecurity(MessagePackSecurity.UntrustedData)
        .WithResolver(
            CompositeResolver.Create([new BorrowedBytes()], [ContractlessStandardResolverAllowPrivate.Instance])
        );

    // A message is its kind's place in this list, as one byte, then a MessagePack map.
    private static readonly Type[] Kinds =
    [
        typeof(Attach),
        typeof(Attached),
        typeof(Refusal),
        typeof(Quit),
        typeof(Detach),
        typeof(Heartbeat),
        typeof(ImagePart),
        typeof(Enqueue),
        typeof(StopThrough),
        typeof(SetLive),
        typeof(FramesSubmitted),
    ];

    [ThreadStatic]
    private static ArrayBufferWriter<byte>? scratch;

    static StageWire()
    {
        BufferPool.SetCustomBufferPool(new SharedPool());
        // MessagePack builds each type's code on first use, which would otherwise stall the link for long enough to look dead.
        foreach (
            var type in Kinds.Concat(
                typeof(Scene)
                    .Assembly.GetExportedTypes()
                    .Where(type => type.IsDefined(typeof(MessagePackObjectAttribute), false))
            )
        )
            MessagePackSerializer.Serialize(type, obj: null, Options);
    }

    public static ServerSocket Listen(StageDescription stage)
    {
        var socket = new ServerSocket();
        (socket.Options.MaxMsgSize, socket.Options.Linger, socket.Options.ReceiveHighWatermark) = (
            LimitBytes,
            TimeSpan.FromSeconds(0.2),
            16
        );
        if (stage.ReadSecret() is { } secret)
            (socket.Options.CurveServer, socket.Options.CurveCertificate) = (true, KeysFrom(secret));
        socket.Bind(Endpoint(stage));
        return socket;
    }

    public static ClientSocket Connect(StageDescription stage)
    {
        var socket = new ClientSocket();
        // A short queue, so that a stop never waits behind much of an image.
        (socket.Options.MaxMsgSize, socket.Options.Linger, socket.Options.SendHighWatermark) = (
            LimitBytes,
            TimeSpan.FromSeconds(0.2),
            16
        );
        // CURVE's handshake needs the server's public key, which only the secret gives.
        if (stage.ReadSecret() is { } secret)
            (socket.Options.CurveServerKey, socket.Options.CurveCertificate) = (
                KeysFrom(secret).PublicKey,
                new NetMQCertificate()
            );
        socket.Connect(Endpoint(stage));
        return socket;
    }

    public static bool TrySend(ThreadSafeSocket socket, IStageMessage message, TimeSpan wait, uint peer = 0)
    {
        (scratch ??= new ArrayBufferWriter<byte>()).ResetWrittenCount();
        scratch.Write([(byte)Array.IndexOf(Kinds, message.GetType())]);
        MessagePackSerializer.Serialize(message.GetType(), scratch, message, Options);
        var frame = new Msg();
        frame.InitPool(scratch.WrittenCount);
        try
        {
            scratch.WrittenSpan.CopyTo(frame);
            if (peer != 0)
                frame.RoutingId = peer;
            return socket.TrySend(ref frame, wait);
        }
        catch (HostUnreachableException)
        {
            return false;
        }
        finally
        {
            frame.Close();
        }
    }

    /// <summary>Hands over one message, whose bytes are valid only during the call. Anything unreadable is dropped.</summary>
    public static bool TryReceive(ThreadSafeSocket socket, TimeSpan wait, Action<uint, IStageMessage> handle)
    {
        var frame = new Msg();
        frame.InitEmpty();
        try
        {
            if (!socket.TryReceive(ref frame, wait))
                return false;
            if (Decode(frame.SliceAsMemory()) is { } message)
                handle(frame.RoutingId, message);
            return true;
        }
        finally
        {
            frame.Close();
        }
    }

    private static IStageMessage? Decode(ReadOnlyMemory<byte> bytes)
    {
        try
        {
            return bytes.Span is [var kind, ..] && kind < Kinds.Length
                ? (IStageMessage?)MessagePackSerializer.Deserialize(Kinds[kind], bytes[1..], Options)
                : null;
        }
        catch (MessagePackSerializationException)
        {
            return null;
        }
    }

    private static string Endpoint(StageDescription stage) => $"tcp://{stage.Address}:{stage.Port}";

    private static NetMQCertificate KeysFrom(string secret) =>
        NetMQCertificate.CreateFromSecretKey(
            HKDF.DeriveKey(HashAlgorithmName.SHA256, Encoding.UTF8.GetBytes(secret), 32, info: "Rig stage"u8.ToArray())
        );

    /// <summary>Reads bytes as a view of the message, not as a copy.</summary>
    private sealed class BorrowedBytes : IMessagePackFormatter<ReadOnlyMemory<byte>>
    {
        public void Serialize(
            ref MessagePackWriter writer,
            ReadOnlyMemory<byte> value,
            MessagePackSerializerOptions options
        ) => writer.Write(value.Span);

        public ReadOnlyMemory<byte> Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options) =>
            reader.ReadBytes()?.First ?? default;
    }

    private sealed class SharedPool : IBufferPool
    {
        public byte[] Take(int size) => ArrayPool<byte>.Shared.Rent(size);

        public void Return(byte[] buffer) => ArrayPool<byte>.Shared.Return(buffer);

        public void Dispose()
        {
            // The shared pool belongs to the runtime.
        }
    }
}
