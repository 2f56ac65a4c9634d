using System.Buffers;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Text;
using NetMQ;
using NetMQ.Sockets;

namespace Rig.Acquisition.OpenEphys;

/// <summary>The ZeroMQ connection to a publisher of samples. Only one thread at a time may use it.</summary>
/// <remarks>
/// One socket subscribes to the messages, each of which has three frames: an envelope, a header and a payload. Another
/// sends heartbeats to the next port, so that the plugin lists Rig among its clients. The link has no thread of its
/// own: it sends heartbeats, and reconnects after a silence, during calls of <see cref="TryReceive"/>.
/// </remarks>
internal sealed class ZmqLink : IDisposable
{
    private const double HeartbeatSeconds = 2;
    private const double ReconnectSeconds = 3;

    /// <summary>Far more than any valid frame, and little enough that a false length cannot exhaust memory.</summary>
    private const int MaxFrameBytes = 1 << 20;

    /// <summary>Some seconds of 252 channels.</summary>
    private const int MaxQueuedMessages = 50_000;

    /// <summary>Heartbeats that nobody takes are not worth keeping.</summary>
    private const int MaxQueuedHeartbeats = 4;

    /// <summary>Limits the time spent on replies, however many the other end sends.</summary>
    private const int MaxReplyFramesDiscarded = 16;

    private static readonly TimeSpan ReceiveTimeout = TimeSpan.FromMilliseconds(50);

    private readonly string heartbeatEndpoint;
    private readonly byte[] heartbeat = Encoding.UTF8.GetBytes(
        $$"""{"application":"Rig","uuid":"{{Guid.NewGuid()}}","type":"heartbeat"}"""
    );
    private readonly Stopwatch sinceHeartbeat = new();
    private readonly Stopwatch sinceMessageOrConnect = new();
    private SubscriberSocket dataSocket;
    private DealerSocket heartbeatSocket;
    private Msg headerFrame;
    private Msg payloadFrame;
    private Msg discardedFrame;

    // NetMQ otherwise makes an array for every frame. The stage's link sets the same pool, so either may come first.
    static ZmqLink() => BufferPool.SetCustomBufferPool(new SharedBufferPool());

    /// <summary>Starts to connect to a publisher's data port. The publisher need not be running yet.</summary>
    public ZmqLink(IPAddress address, int port)
    {
        Endpoint = $"{address}:{port}";
        heartbeatEndpoint = $"{address}:{port + 1}";
        headerFrame.InitEmpty();
        payloadFrame.InitEmpty();
        discardedFrame.InitEmpty();
        Connect();
    }

    /// <summary>The publisher's address and data port, such as "127.0.0.1:5556".</summary>
    public string Endpoint { get; }

    /// <summary>Waits briefly for a message, which is valid until the next call. Returns false if none came.</summary>
    public bool TryReceive(out PluginMessage message)
    {
        var isHeartbeatDue = !sinceHeartbeat.IsRunning || sinceHeartbeat.Elapsed.TotalSeconds > HeartbeatSeconds;
        if (isHeartbeatDue)
            SendHeartbeat();

        // The envelope only names the kind of message, which the header does too.
        var hasEnvelope = dataSocket.TryReceive(ref discardedFrame, ReceiveTimeout);
        if (!hasEnvelope)
        {
            ReconnectIfSilent();
            message = default;
            return false;
        }

        sinceMessageOrConnect.Restart();
        message = ReceiveAfterEnvelope();
        return true;
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        Disconnect();
        headerFrame.Close();
        payloadFrame.Close();
        discardedFrame.Close();
    }

    private PluginMessage ReceiveAfterEnvelope()
    {
        var hasHeader = discardedFrame.HasMore && dataSocket.TryReceive(ref headerFrame, ReceiveTimeout);
        if (!hasHeader)
            return PluginMessage.Unreadable;

        var hasPayload = headerFrame.HasMore && dataSocket.TryReceive(ref payloadFrame, ReceiveTimeout);
        if (!hasPayload)
            return PluginMessage.Parse(headerFrame.Slice(), payload: []);

        // Any further frame would be mistaken for the next message's envelope.
        var hasMoreFrames = payloadFrame.HasMore;
        while (hasMoreFrames)
        {
            var hasFrame = dataSocket.TryReceive(ref discardedFrame, ReceiveTimeout);
            hasMoreFrames = hasFrame && discardedFrame.HasMore;
        }

        return PluginMessage.Parse(headerFrame.Slice(), payloadFrame.Slice());
    }

    private void SendHeartbeat()
    {
        sinceHeartbeat.Restart();
        DiscardHeartbeatReplies();

        // The plugin expects a REQ socket, but that would send nothing more once a reply went missing. A dealer socket
        // looks the same to the plugin if it starts each message with an empty frame.
        var hasRoom = heartbeatSocket.TrySendFrameEmpty(more: true);
        if (hasRoom)
            heartbeatSocket.TrySendFrame(heartbeat);
    }

    /// <summary>A reply only shows that the publisher is alive, which its samples show too.</summary>
    private void DiscardHeartbeatReplies()
    {
        for (var i = 0; i < MaxReplyFramesDiscarded; i++)
        {
            if (!heartbeatSocket.TryReceive(ref discardedFrame, TimeSpan.Zero))
                return;
        }
    }

    /// <summary>ZeroMQ restores a connection that was closed, but not one whose other end vanished.</summary>
    private void ReconnectIfSilent()
    {
        if (sinceMessageOrConnect.Elapsed.TotalSeconds > ReconnectSeconds)
        {
            Disconnect();
            Connect();
        }
    }

    [MemberNotNull(nameof(dataSocket), nameof(heartbeatSocket))]
    private void Connect()
    {
        dataSocket = new SubscriberSocket();
        dataSocket.Options.MaxMsgSize = MaxFrameBytes;
        dataSocket.Options.Linger = TimeSpan.Zero;
        dataSocket.Options.ReceiveHighWatermark = MaxQueuedMessages;
        dataSocket.SubscribeToAnyTopic();
        dataSocket.Connect($"tcp://{Endpoint}");

        heartbeatSocket = new DealerSocket();
        heartbeatSocket.Options.MaxMsgSize = PluginMessage.MaxHeaderBytes;
        heartbeatSocket.Options.Linger = TimeSpan.Zero;
        heartbeatSocket.Options.SendHighWatermark = MaxQueuedHeartbeats;
        heartbeatSocket.Connect($"tcp://{heartbeatEndpoint}");

        sinceMessageOrConnect.Restart();
    }

    private void Disconnect()
    {
        dataSocket.Dispose();
        heartbeatSocket.Dispose();
    }

    /// <summary>Lets NetMQ reuse arrays from the runtime's shared pool.</summary>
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
