using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;
using NetMQ.Sockets;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Staging;

namespace Rig.Display.Stage;

/// <summary>Controls a <see cref="StageServer"/> in another process, or on another computer.</summary>
/// <remarks>
/// <para>
/// Commands are sent on the caller's thread, and each image is sent once, before the first scene that needs it. A
/// background thread receives the stage's frame reports and converts their timestamps to this process's clock. It also
/// sends heartbeats, without which the stage goes back to the background.
/// </para>
/// <para>
/// Commands never throw because the link has failed, so stopping is always safe. The failure is kept instead, and
/// <see cref="TryTake"/> throws it once every report has been taken.
/// </para>
/// </remarks>
public sealed class RemoteStage : IStage
{
    // Parts are small, so that heartbeats and stops can pass between them.
    private const int ImagePartBytes = 128 << 10;

    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan StageTimeout = TimeSpan.FromSeconds(2);

    private readonly ClientSocket socket;
    private readonly StageClock stageClock;
    private readonly ConcurrentQueue<SubmittedFrame> reports = new();
    private readonly HashSet<string> sentImageHashes = [];
    private readonly Thread listener;
    private volatile string? failure;
    private volatile bool closing;

    private RemoteStage(ClientSocket socket, AttachReply reply)
    {
        this.socket = socket;
        stageClock = new StageClock(reply.TicksPerSecond);
        VsyncProblem = reply.VsyncProblem;
        Info = new StageInfo(reply.Renderer, reply.RefreshHz, Vsync: reply.VsyncProblem is null);

        listener = new Thread(Listen)
        {
            Name = "stage link",
            IsBackground = true,
            Priority = ThreadPriority.AboveNormal,
        };
        listener.Start();
    }

    /// <inheritdoc/>
    public StageInfo Info { get; }

    /// <summary>Why frames are paced by a timer; null if they are locked to the display.</summary>
    public string? VsyncProblem { get; }

    /// <summary>Garbage collections in the stage that fell during an epoch. There should be none.</summary>
    internal int CollectionsInEpochs { get; private set; }

    /// <summary>Takes control of a stage, waiting for it to start if need be.</summary>
    /// <param name="rig">The rig file, which says where the stage is and gives the display's geometry.</param>
    /// <param name="gamma">The calibration with which the stage is to draw.</param>
    /// <param name="giveUp">
    /// Is asked several times a second, with the time waited so far. It returns null to go on waiting, or else the
    /// message of the exception that ends the wait.
    /// </param>
    /// <exception cref="DeviceException">
    /// The wait was given up, another process has the stage, or the stage's display does not match the rig file.
    /// </exception>
    public static RemoteStage Attach(RigDescription rig, GammaTable gamma, Func<TimeSpan, string?> giveUp)
    {
        var displayJson = JsonSerializer.Serialize(rig.Display, Json.Compact);
        var gammaJson = JsonSerializer.Serialize(gamma, Json.Compact);
        var request = new AttachRequest(AttachRequest.CurrentVersion, displayJson, gammaJson);

        var socket = StageSockets.Connect(rig.Stage);
        try
        {
            var reply = (AttachReply)SendAndAwaitReply(socket, request, giveUp);
            return new RemoteStage(socket, reply);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>Ends a stage that nobody is using, which closes its window.</summary>
    /// <param name="stage">Where the stage is.</param>
    /// <param name="giveUp">Decides how long to wait for an answer, as in <see cref="Attach"/>.</param>
    /// <exception cref="DeviceException">The wait was given up, or another process is using the stage.</exception>
    public static void Quit(StageDescription stage, Func<TimeSpan, string?> giveUp)
    {
        using var socket = StageSockets.Connect(stage);
        SendAndAwaitReply(socket, new QuitRequest(), giveUp);
    }

    /// <inheritdoc/>
    public void Enqueue(int epoch, Scene scene, IReadOnlyDictionary<string, LinearImage> images)
    {
        foreach (var hash in scene.ImageHashes())
        {
            var isNew = sentImageHashes.Add(hash);
            if (isNew)
                SendImage(images[hash]);
        }
        Send(new EnqueueCommand(epoch, scene));
    }

    /// <inheritdoc/>
    public void StopThrough(int epoch) => Send(new StopThroughCommand(epoch));

    /// <inheritdoc/>
    public void SetLive(int slot, float value) => Send(new SetLiveCommand(slot, value));

    /// <inheritdoc/>
    public bool TryTake(out SubmittedFrame frame)
    {
        if (reports.TryDequeue(out frame))
            return true;
        if (failure is not null)
            throw new DeviceException(failure);
        return false;
    }

    /// <summary>Gives up control. The stage keeps running, and shows the background.</summary>
    public void Dispose()
    {
        if (closing)
            return;

        Send(new Detach());
        closing = true;
        listener.Join();
        socket.Dispose();
    }

    private static IStageMessage SendAndAwaitReply(
        ClientSocket socket,
        IStageMessage request,
        Func<TimeSpan, string?> giveUp
    )
    {
        var waited = Stopwatch.StartNew();
        var wasSent = false;
        IStageMessage? reply = null;
        while (reply is null)
        {
            if (!wasSent)
                wasSent = StageSockets.TrySend(socket, request, HeartbeatInterval);
            if (giveUp(waited.Elapsed) is { } reason)
                throw new DeviceException(reason);
            StageSockets.TryReceive(socket, HeartbeatInterval, KeepReply);
        }

        if (reply is Refusal refusal)
            throw new DeviceException(refusal.Reason);
        return reply;

        void KeepReply(uint peer, IStageMessage message) => reply = message;
    }

    private void SendImage(LinearImage image)
    {
        var buffer = new byte[ImagePartBytes];
        for (var frame = 0; frame < image.Frames; frame++)
        {
            var unsent = MemoryMarshal.AsBytes(image.Frame(frame));
            while (!unsent.IsEmpty && failure is null)
            {
                var length = Math.Min(buffer.Length, unsent.Length);
                unsent[..length].CopyTo(buffer);
                Send(new ImagePart(image.Hash, image.Width, image.Height, image.Frames, buffer.AsMemory(0, length)));
                unsent = unsent[length..];
            }
        }
    }

    private void Send(IStageMessage message)
    {
        if (failure is not null || closing)
            return;

        var wasSent = StageSockets.TrySend(socket, message, StageTimeout);
        if (!wasSent)
            failure = "The stage no longer takes commands. Check the display: what it shows is unknown.";
    }

    /// <summary>The background thread. A live stage reports every frame, so silence means that it has failed.</summary>
    private void Listen()
    {
        var lastHeardTimestamp = Stopwatch.GetTimestamp();
        var lastHeartbeatTimestamp = 0L;

        // The delegate is made once, not at each turn of the loop.
        Action<uint, IStageMessage> handle = Handle;
        while (!closing && failure is null)
        {
            if (Stopwatch.GetElapsedTime(lastHeartbeatTimestamp) >= HeartbeatInterval)
            {
                var wasSent = StageSockets.TrySend(socket, new Heartbeat(), timeout: TimeSpan.Zero);
                if (wasSent)
                    lastHeartbeatTimestamp = Stopwatch.GetTimestamp();
            }

            var received = StageSockets.TryReceive(socket, timeout: HeartbeatInterval / 2, handle);
            if (received)
            {
                lastHeardTimestamp = Stopwatch.GetTimestamp();
            }
            else if (Stopwatch.GetElapsedTime(lastHeardTimestamp) > StageTimeout)
            {
                failure =
                    "The stage has died or stopped drawing. Check the display: it may no longer show the background.";
            }
        }
    }

    private void Handle(uint peer, IStageMessage message)
    {
        if (message is Refusal refusal)
            failure = refusal.Reason;
        else if (message is FrameReports batch)
            QueueReports(batch);
    }

    private void QueueReports(FrameReports batch)
    {
        CollectionsInEpochs = batch.CollectionsInEpochs;
        foreach (var frame in MemoryMarshal.Cast<byte, SubmittedFrame>(batch.Frames.Span))
        {
            var localTimestamp = stageClock.ToLocalTicks(frame.Timestamp);
            reports.Enqueue(frame with { Timestamp = localTimestamp });
        }
    }
}
