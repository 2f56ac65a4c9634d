using System.Diagnostics;
using System.Runtime;
using System.Runtime.InteropServices;
using System.Text.Json;
using NetMQ;
using NetMQ.Sockets;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Staging;

namespace Rig.Display.Stage;

/// <summary>The stage process: a window that always shows at least the background, and one controller at a time.</summary>
public sealed class StageServer
{
    private const long GarbageBudgetBytes = 200 << 20;
    private static readonly TimeSpan ReportEvery = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan ControllerSilence = TimeSpan.FromMilliseconds(700);

    // With only the background on, no harm comes of waiting for a controller that is merely busy.
    private static readonly TimeSpan IdleSilence = TimeSpan.FromSeconds(10);

    private readonly ServerSocket socket;
    private readonly StageLoop loop;
    private readonly CancellationTokenSource stop;
    private readonly Action<string> tell;
    private readonly SubmittedFrame[] reports = new SubmittedFrame[256];
    private readonly byte[] reportBytes;
    private (uint Peer, Presenter Presenter, ReceivedImages Images)? controller;
    private long lastHeard;
    private long budgetStart;

    private StageServer(ServerSocket socket, StageLoop loop, Action<string> tell, CancellationTokenSource stop) =>
        (this.socket, this.loop, this.tell, this.stop, reportBytes) = (
            socket,
            loop,
            tell,
            stop,
            new byte[MemoryMarshal.AsBytes(reports.AsSpan()).Length]
        );

    /// <summary>Runs until cancelled or told to quit. Call it on the main thread, which some systems need for windows.</summary>
    public static void Run(RigDescription rig, GammaTable gamma, Action<string> tell, CancellationToken cancel)
    {
        using var socket = Listen(rig.Stage);
        Scheduling.RaiseDriver();
        using var loop = new StageLoop(rig.Stage.Monitor, rig.Display, gamma);
        if (!Scheduling.RaiseThisThread())
            tell(
                "This user may not have real-time priority, so busy programs can make frames late. Allow rtprio 2 in /etc/security/limits.conf."
            );
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        tell(
            $"The stage is on monitor {rig.Stage.Monitor} at {loop.Info.RefreshHz:0.###} Hz, drawn by {loop.Info.Renderer}, and listens on {rig.Stage.Address}:{rig.Stage.Port}."
                + (loop.VsyncProblem is { } problem ? $" There is NO VSYNC: {problem}." : "")
        );
        var network = new Thread(new StageServer(socket, loop, tell, stop).Serve)
        {
            Name = "stage network",
            IsBackground = true,
        };
        network.Start();
        try
        {
            loop.Run(stop.Token);
        }
        finally
        {
            stop.Cancel();
            network.Join(TimeSpan.FromSeconds(2));
        }
    }

    private static ServerSocket Listen(StageDescription stage)
    {
        try
        {
            return StageWire.Listen(stage);
        }
        catch (Exception error) when (error is NetMQException or System.Net.Sockets.SocketException)
        {
            throw new DeviceException(
                $"The stage cannot listen on {stage.Address}:{stage.Port}. Another may be running, or that is not this computer's address.",
                error
            );
        }
    }

    private void Serve()
    {
        var handle = Handle;
        while (!stop.IsCancellationRequested)
        {
            var heard = StageWire.TryReceive(socket, ReportEvery, handle);
            if (controller is not var (peer, presenter, _))
                continue;
            if (!heard && Stopwatch.GetElapsedTime(lastHeard) > (presenter.IsIdle ? IdleSilence : ControllerSilence))
                Release("The controlling process fell silent, so the stage went back to the background.");
            else
                Report(peer, presenter);
            if (presenter.IsIdle && GC.GetTotalAllocatedBytes() - budgetStart > GarbageBudgetBytes / 4)
                PutOffCollections();
        }
    }

    private void Handle(uint peer, IStageMessage message)
    {
        try
        {
            if (peer == controller?.Peer)
                Obey(message, controller.Value.Presenter, controller.Value.Images);
            else if (
                controller is not null
                && message is Attach or Quit
                && Stopwatch.GetElapsedTime(lastHeard) <= ControllerSilence
            )
                Send(peer, new Refusal("Another process is using the stage."));
            else if (message is Attach attach)
                Admit(peer, attach);
            else if (message is Quit)
                Send(peer, new Detach());
            if (message is Quit && controller is null)
                stop.Cancel();
        }
        catch (Exception error)
        {
            // Whatever a controller sends, the window must stay.
            Send(peer, new Refusal(error.Message));
            if (peer == controller?.Peer)
                Release(null);
        }
        if (peer == controller?.Peer)
            lastHeard = Stopwatch.GetTimestamp();
    }

    private void Admit(uint peer, Attach attach)
    {
        if (attach.Version != Attach.CurrentVersion)
            throw new DeviceException("The stage is from another release of Rig. End it with `rig stage --quit`.");
        Release(null);
        PutOffCollections();
        var presenter = loop.Begin(
            JsonSerializer.Deserialize<DisplayDescription>(attach.DisplayJson, Json.Compact)!,
            JsonSerializer.Deserialize<GammaTable>(attach.GammaJson, Json.Compact)!
        );
        controller = (peer, presenter, new ReceivedImages());
        Send(peer, new Attached(loop.Info.Renderer, loop.Info.RefreshHz, loop.VsyncProblem, Stopwatch.Frequency));
    }

    private void Obey(IStageMessage message, Presenter presenter, ReceivedImages images)
    {
        switch (message)
        {
            case ImagePart part:
                images.Add(part);
                break;
            case Enqueue next:
                presenter.Enqueue(next.Epoch, next.Scene, images.ByHash);
                break;
            case StopThrough through:
                presenter.StopThrough(through.Epoch);
                break;
            case SetLive live:
                presenter.SetLive(live.Slot, live.Value);
                break;
            case Detach:
                Release(null);
                break;
        }
    }

    private void Report(uint peer, Presenter presenter)
    {
        var count = 0;
        while (count < reports.Length && presenter.TryTake(out reports[count]))
            count++;
        var bytes = MemoryMarshal.AsBytes(reports.AsSpan(0, count));
        bytes.CopyTo(reportBytes);
        if (count > 0)
            Send(peer, new FramesSubmitted(reportBytes.AsMemory(0, bytes.Length), loop.CollectionsInEpochs));
    }

    private void Release(string? reason)
    {
        if (controller is not var (peer, presenter, images))
            return;
        loop.End(presenter);
        images.Dispose();
        controller = null;
        if (reason is null)
            return;
        Send(peer, new Refusal(reason));
        tell(reason);
    }

    /// <summary>Collects now, while only the background is on, and has the runtime promise no collection until the budget is spent.</summary>
    private void PutOffCollections()
    {
        if (GCSettings.LatencyMode == GCLatencyMode.NoGCRegion)
            GC.EndNoGCRegion();
        GC.TryStartNoGCRegion(GarbageBudgetBytes, lohSize: GarbageBudgetBytes / 2);
        budgetStart = GC.GetTotalAllocatedBytes();
    }

    private void Send(uint peer, IStageMessage message) => StageWire.TrySend(socket, message, TimeSpan.Zero, peer);
}
