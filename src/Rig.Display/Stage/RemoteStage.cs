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

/// <summary>A stage in another process, or on another computer.</summary>
public sealed class RemoteStage : IStage
{
    private const int ImagePartBytes = 128 << 10;
    private static readonly TimeSpan HeartbeatEvery = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan StageSilence = TimeSpan.FromSeconds(2);

    private readonly ClientSocket socket;
    private readonly double ticksPerStageTick;
    private readonly ConcurrentQueue<SubmittedFrame> reports = new();
    private readonly HashSet<string> sentImages = [];
    private readonly Thread listener;
    private double tickOffset = double.PositiveInfinity;
    private volatile string? failure;
    private volatile bool closing;

    private RemoteStage(ClientSocket socket, Attached attached)
    {
        (this.socket, ticksPerStageTick, VsyncProblem) = (
            socket,
            (double)Stopwatch.Frequency / attached.TicksPerSecond,
            attached.VsyncProblem
        );
        Info = new StageInfo(attached.Renderer, attached.RefreshHz, attached.VsyncProblem is null);
        listener = new Thread(Listen)
        {
            Name = "stage link",
            IsBackground = true,
            Priority = ThreadPriority.AboveNormal,
        };
        listener.Start();
    }

    public StageInfo Info { get; }

    /// <summary>Why frames are paced by a timer; null if they are locked to the display.</summary>
    public string? VsyncProblem { get; }

    /// <summary>Garbage collections in the stage that fell during an epoch. There should be none.</summary>
    internal int CollectionsInEpochs { get; private set; }

    /// <summary>Takes control of a running stage.</summary>
    /// <param name="giveUp">Asked while waiting; a reason ends the wait.</param>
    public static RemoteStage Attach(RigDescription rig, GammaTable gamma, Func<TimeSpan, string?> giveUp)
    {
        var request = new Attach(
            Stage.Attach.CurrentVersion,
            JsonSerializer.Serialize(rig.Display, Json.Compact),
            JsonSerializer.Serialize(gamma, Json.Compact)
        );
        var socket = StageWire.Connect(rig.Stage);
        try
        {
            return new RemoteStage(socket, (Attached)Ask(socket, request, giveUp));
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>Ends a stage that nobody is using.</summary>
    public static void Quit(StageDescription stage, Func<TimeSpan, string?> giveUp)
    {
        using var socket = StageWire.Connect(stage);
        Ask(socket, new Quit(), giveUp);
    }

    public void Enqueue(int epoch, Scene scene, IReadOnlyDictionary<string, LinearImage> images)
    {
        foreach (var image in scene.ImageHashes().Where(sentImages.Add).Select(hash => images[hash]))
        {
            var part = new byte[ImagePartBytes];
            for (var frame = 0; frame < image.Frames; frame++)
            {
                for (
                    var rest = MemoryMarshal.AsBytes(image.Frame(frame));
                    !rest.IsEmpty && failure is null;
                    rest = rest[Math.Min(part.Length, rest.Length)..]
                )
                {
                    var bytes = rest[..Math.Min(part.Length, rest.Length)];
                    bytes.CopyTo(part);
                    Send(
                        new ImagePart(
                            image.Hash,
                            image.Width,
                            image.Height,
                            image.Frames,
                            part.AsMemory(0, bytes.Length)
                        )
                    );
                }
            }
        }
        Send(new Enqueue(epoch, scene));
    }

    public void StopThrough(int epoch) => Send(new StopThrough(epoch));

    public void SetLive(int slot, float value) => Send(new SetLive(slot, value));

    public bool TryTake(out SubmittedFrame frame) =>
        reports.TryDequeue(out frame) || (failure is null ? false : throw new DeviceException(failure));

    public void Dispose()
    {
        if (closing)
            return;
        Send(new Detach());
        closing = true;
        listener.Join();
        socket.Dispose();
    }

    private static IStageMessage Ask(ClientSocket socket, IStageMessage question, Func<TimeSpan, string?> giveUp)
    {
        IStageMessage? answer = null;
        var sent = false;
        for (
            var waited = Stopwatch.StartNew();
            answer is null;
            StageWire.TryReceive(socket, HeartbeatEvery, (_, message) => answer = message)
        )
        {
            sent = sent || StageWire.TrySend(socket, question, HeartbeatEvery);
            if (giveUp(waited.Elapsed) is { } reason)
                throw new DeviceException(reason);
        }
        return answer is Refusal refusal ? throw new DeviceException(refusal.Reason) : answer;
    }

    // A failure is kept for TryTake, so that one thread reports it, once, and stopping never throws.
    private void Send(IStageMessage message)
    {
        if (failure is null && !closing && !StageWire.TrySend(socket, message, StageSilence))
            failure = "The stage no longer takes commands. Check the display: what it shows is unknown.";
    }

    private void Listen()
    {
        long lastHeard = Stopwatch.GetTimestamp(),
            lastBeat = 0;
        var handle = Handle;
        while (!closing && failure is null)
        {
            if (
                Stopwatch.GetElapsedTime(lastBeat) >= HeartbeatEvery
                && StageWire.TrySend(socket, new Heartbeat(), TimeSpan.Zero)
            )
                lastBeat = Stopwatch.GetTimestamp();
            if (StageWire.TryReceive(socket, HeartbeatEvery / 2, handle))
                lastHeard = Stopwatch.GetTimestamp();
            else if (Stopwatch.GetElapsedTime(lastHeard) > StageSilence)
                failure =
                    "The stage has died or stopped drawing. Check the display: it may no longer show the background.";
        }
    }

    private void Handle(uint peer, IStageMessage message)
    {
        if (message is Refusal refusal)
            failure = refusal.Reason;
        if (message is not FramesSubmitted batch)
            return;
        CollectionsInEpochs = batch.CollectionsInEpochs;
        foreach (var frame in MemoryMarshal.Cast<byte, SubmittedFrame>(batch.Frames.Span))
        {
            // The two clocks are matched by the report that came soonest; the creep allows for their drift.
            var ticks = frame.Timestamp * ticksPerStageTick;
            tickOffset = Math.Min(tickOffset + (2e-6 * Stopwatch.Frequency), Stopwatch.GetTimestamp() - ticks);
            reports.Enqueue(frame with { Timestamp = (long)(ticks + tickOffset) });
        }
    }
}
