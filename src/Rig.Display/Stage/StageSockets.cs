using System.Buffers;
using System.Security.Cryptography;
using System.Text;
using NetMQ;
using NetMQ.Sockets;
using Rig.Core.Rigs;

namespace Rig.Display.Stage;

/// <summary>Opens the ZeroMQ sockets between a stage and its controller, and passes messages over them.</summary>
/// <remarks>
/// Any thread may send or receive, and the buffers come from a pool. If the rig file names a secret, the link is
/// encrypted with CURVE and both ends derive the stage's key pair from that secret. The handshake needs the stage's
/// public key, so a process without the secret cannot connect.
/// </remarks>
internal static class StageSockets
{
    private const int MaxMessageBytes = 256 << 20;

    // The queues are short, so that a stop never waits behind much of an image.
    private const int MaxQueuedMessages = 16;
    private const int CurveKeyBytes = 32;

    // A controller has only one peer, the stage, and does not name it.
    private const uint NoPeer = 0;

    // How long a socket that is closing may take to send its last messages.
    private static readonly TimeSpan LingerTime = TimeSpan.FromSeconds(0.2);

    static StageSockets()
    {
        BufferPool.SetCustomBufferPool(new SharedBufferPool());
        StageMessageCodec.WarmUp();
    }

    /// <summary>Opens the stage's end of the link.</summary>
    public static ServerSocket Listen(StageDescription stage)
    {
        var socket = new ServerSocket();
        socket.Options.MaxMsgSize = MaxMessageBytes;
        socket.Options.Linger = LingerTime;
        socket.Options.ReceiveHighWatermark = MaxQueuedMessages;

        if (stage.ReadSecret() is { } secret)
        {
            socket.Options.CurveServer = true;
            socket.Options.CurveCertificate = DeriveStageKeys(secret);
        }
        socket.Bind(EndpointOf(stage));
        return socket;
    }

    /// <summary>Opens a controller's end of the link. It returns at once, whether or not a stage is there.</summary>
    public static ClientSocket Connect(StageDescription stage)
    {
        var socket = new ClientSocket();
        socket.Options.MaxMsgSize = MaxMessageBytes;
        socket.Options.Linger = LingerTime;
        socket.Options.SendHighWatermark = MaxQueuedMessages;

        if (stage.ReadSecret() is { } secret)
        {
            socket.Options.CurveServerKey = DeriveStageKeys(secret).PublicKey;
            socket.Options.CurveCertificate = new NetMQCertificate();
        }
        socket.Connect(EndpointOf(stage));
        return socket;
    }

    /// <summary>Queues a message for sending.</summary>
    /// <param name="socket">Either end of the link.</param>
    /// <param name="message">The message. Any bytes that it refers to are copied before this returns.</param>
    /// <param name="timeout">How long to wait for room in the queue.</param>
    /// <param name="peer">On the stage's end, the connection to send it on.</param>
    /// <returns>False if the queue stayed full or the peer has gone.</returns>
    public static bool TrySend(ThreadSafeSocket socket, IStageMessage message, TimeSpan timeout, uint peer = NoPeer)
    {
        var bytes = StageMessageCodec.Encode(message);
        var packet = new Msg();
        packet.InitPool(bytes.Length);
        try
        {
            bytes.CopyTo(packet);
            if (peer != NoPeer)
                packet.RoutingId = peer;
            return socket.TrySend(ref packet, timeout);
        }
        catch (HostUnreachableException)
        {
            return false;
        }
        finally
        {
            packet.Close();
        }
    }

    /// <summary>Waits for one message and hands it over. One that cannot be read is dropped.</summary>
    /// <param name="socket">Either end of the link.</param>
    /// <param name="timeout">How long to wait.</param>
    /// <param name="handle">
    /// Takes the connection that the message came on, and the message. Any bytes in it are valid only during the call.
    /// </param>
    /// <returns>False if nothing came in time.</returns>
    public static bool TryReceive(ThreadSafeSocket socket, TimeSpan timeout, Action<uint, IStageMessage> handle)
    {
        var packet = new Msg();
        packet.InitEmpty();
        try
        {
            if (!socket.TryReceive(ref packet, timeout))
                return false;

            var message = StageMessageCodec.Decode(packet.SliceAsMemory());
            if (message is not null)
                handle(packet.RoutingId, message);
            return true;
        }
        finally
        {
            packet.Close();
        }
    }

    private static string EndpointOf(StageDescription stage) => $"tcp://{stage.Address}:{stage.Port}";

    private static NetMQCertificate DeriveStageKeys(string secret)
    {
        var secretBytes = Encoding.UTF8.GetBytes(secret);
        var purpose = "Rig stage"u8.ToArray();
        var secretKey = HKDF.DeriveKey(HashAlgorithmName.SHA256, secretBytes, CurveKeyBytes, info: purpose);
        return NetMQCertificate.CreateFromSecretKey(secretKey);
    }

    /// <summary>Has NetMQ reuse the runtime's pooled arrays, where it would allocate one for each message.</summary>
    private sealed class SharedBufferPool : IBufferPool
    {
        public byte[] Take(int size) => ArrayPool<byte>.Shared.Rent(size);

        public void Return(byte[] buffer) => ArrayPool<byte>.Shared.Return(buffer);

        public void Dispose()
        {
            // The shared pool belongs to the runtime.
        }
    }
}
