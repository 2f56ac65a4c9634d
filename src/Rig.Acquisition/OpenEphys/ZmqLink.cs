using System.Buffers;
using System.Diagnostics;
using System.Net;
using System.Text;
using NetMQ;
using NetMQ.Sockets;

namespace Rig.Acquisition.OpenEphys;

/// <summary>The two sockets to a publisher. It sends heartbeats and reconnects as it is read, by one thread at a time.</summary>
internal sealed class ZmqLink : IDisposable
{
    private const double HeartbeatSeconds = 2;
    private const double ReconnectSeconds = 3;
    private const int MostFrameBytes = 1 << 20;

    // Some seconds of 252 channels.
    private const int QueuedMessages = 50_000;
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(50);

    private readonly string heartbeatEndpoint;
    private readonly byte[] heartbeat = Encoding.UTF8.GetBytes(
        $$"""{"application":"Rig","uuid":"{{Guid.NewGuid()}}","type":"heartbeat"}"""
    );
    private readonly Stopwatch sinceHeartbeat = new();
    private readonly Stopwatch sinceHeard = new();
    private SubscriberSocket data;
    private DealerSocket control;
    private Msg header;
    private Msg payload;
    private Msg unused;

    // NetMQ otherwise makes an array for every frame. The stage's link sets the same pool, so either may come first.
    static ZmqLink() => BufferPool.SetCustomBufferPool(new SharedPool());

    public ZmqLink(IPAddress address, int port)
    {
        (Place, heartbeatEndpoint) = ($"{address}:{port}", $"tcp://{address}:{port + 1}");
        header.InitEmpty();
        payload.InitEmpty();
        unused.InitEmpty();
        (data, control) = Connect();
    }

    public string Place { get; }

    /// <summary>Waits briefly for a message, which is valid until the next call.</summary>
    public bool TryReceive(out WireMessage message)
    {
        if (!sinceHeartbeat.IsRunning || sinceHeartbeat.Elapsed.TotalSeconds > HeartbeatSeconds)
            Beat();
        // The envelope is skipped: the header says the same.
        if (!data.TryReceive(ref unused, Patience))
        {
            // ZeroMQ mends a connection that was closed, but not one whose other end vanished.
            if (sinceHeard.Elapsed.TotalSeconds > ReconnectSeconds)
                Reconnect();
            message = default;
            return false;
        }
        sinceHeard.Restart();
        var hasHeader = unused.HasMore && data.TryReceive(ref header, Patience);
        var hasPayload = hasHeader && header.HasMore && data.TryReceive(ref payload, Patience);
        for (var more = hasPayload && payload.HasMore; more; )
            more = data.TryReceive(ref unused, Patience) && unused.HasMore;
        message = hasHeader ? WireMessage.Parse(header.Slice(), hasPayload ? payload.Slice() : []) : default;
        return true;
    }

    public void Dispose()
    {
        data.Dispose();
        control.Dispose();
        header.Close();
        payload.Close();
        unused.Close();
    }

    private void Beat()
    {
        sinceHeartbeat.Restart();
        for (var replies = 0; replies < 16 && control.TryReceive(ref unused, TimeSpan.Zero); replies++)
        {
            // Replies say nothing that the samples do not.
        }
        // A dealer with an empty first frame is a REQ socket that a missing reply cannot jam.
        if (control.TrySendFrameEmpty(more: true))
            control.TrySendFrame(heartbeat);
    }

    private void Reconnect()
    {
        data.Dispose();
        control.Dispose();
        (data, control) = Connect();
    }

    private (SubscriberSocket, DealerSocket) Connect()
    {
        var (subscriber, dealer) = (new SubscriberSocket(), new DealerSocket());
        (subscriber.Options.MaxMsgSize, subscriber.Options.Linger) = (MostFrameBytes, TimeSpan.Zero);
        (dealer.Options.MaxMsgSize, dealer.Options.Linger) = (WireMessage.MostHeaderBytes, TimeSpan.Zero);
        (subscriber.Options.ReceiveHighWatermark, dealer.Options.SendHighWatermark) = (QueuedMessages, 4);
        subscriber.SubscribeToAnyTopic();
        subscriber.Connect($"tcp://{Place}");
        dealer.Connect(heartbeatEndpoint);
        sinceHeard.Restart();
        return (subscriber, dealer);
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
