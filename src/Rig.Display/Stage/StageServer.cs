using System.Diagnostics;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using NetMQ;
using NetMQ.Sockets;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Staging;

namespace Rig.Display.Stage;

/// <summary>
/// The stage: a process that owns the stimulus window and always shows at least the background. One other process at a
/// time controls it, through a <see cref="RemoteStage"/>.
/// </summary>
/// <remarks>
/// The main thread draws a frame for every refresh. A second thread receives the controller's commands and sends back a
/// report of each frame. If the controller falls silent or sends something wrong, it loses control and the window goes
/// back to the background. Since the stage is a process of its own, the retina stays adapted between runs, and neither
/// a crash nor a garbage collection in the controller can pause the display.
/// </remarks>
public sealed class StageServer
{
    private const int MaxReportsPerMessage = 256;

    private static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(10);

    // This is seven of the controller's heartbeats.
    private static readonly TimeSpan ControllerTimeout = TimeSpan.FromMilliseconds(700);

    // With only the background on, no harm comes of waiting for a controller that is merely busy.
    private static readonly TimeSpan IdleControllerTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(2);

    private readonly ServerSocket socket;
    private readonly StageLoop loop;
    private readonly Action<string> tell;
    private readonly CancellationTokenSource stop;
    private readonly GarbageBudget garbageBudget = new();
    private readonly byte[] reportBytes = new byte[MaxReportsPerMessage * Unsafe.SizeOf<SubmittedFrame>()];
    private Controller? controller;
    private long lastHeardTimestamp;

    private StageServer(ServerSocket socket, StageLoop loop, Action<string> tell, CancellationTokenSource stop)
    {
        this.socket = socket;
        this.loop = loop;
        this.tell = tell;
        this.stop = stop;
    }

    private TimeSpan ControllerSilence => Stopwatch.GetElapsedTime(lastHeardTimestamp);

    /// <summary>
    /// Opens the window and runs the stage until it is cancelled or told to quit. Call it on the main thread, which
    /// some systems need for windows.
    /// </summary>
    /// <param name="rig">The rig file, which gives the monitor, the display's mode and the address.</param>
    /// <param name="gamma">The calibration to draw with until a controller brings its own.</param>
    /// <param name="tell">Takes sentences for the operator. It is called from both of the stage's threads.</param>
    /// <param name="cancel">Ends the stage.</param>
    /// <exception cref="DeviceException">
    /// The address cannot be listened on, there is no OpenGL, or the monitor does not match the rig file.
    /// </exception>
    public static void Run(RigDescription rig, GammaTable gamma, Action<string> tell, CancellationToken cancel)
    {
        using var socket = Listen(rig.Stage);
        Scheduling.RaiseDriver();
        using var loop = new StageLoop(rig.Stage.Monitor, rig.Display, gamma);
        var hasPriority = Scheduling.RaiseThisThread();
        if (!hasPriority)
        {
            tell(
                "This user may not have real-time priority, so busy programs can make frames late. "
                    + "Allow rtprio 2 in /etc/security/limits.conf."
            );
        }
        tell(Describe(rig.Stage, loop));

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var server = new StageServer(socket, loop, tell, stop);
        var networkThread = new Thread(server.Serve) { Name = "stage network", IsBackground = true };
        networkThread.Start();
        try
        {
            loop.Run(stop.Token);
        }
        finally
        {
            stop.Cancel();
            networkThread.Join(ShutdownTimeout);
        }
    }

    private static ServerSocket Listen(StageDescription stage)
    {
        try
        {
            return StageSockets.Listen(stage);
        }
        catch (Exception error) when (error is NetMQException or SocketException)
        {
            throw new DeviceException(
                $"The stage cannot listen on {stage.Address}:{stage.Port}. "
                    + "Another may be running, or that is not this computer's address.",
                error
            );
        }
    }

    private static string Describe(StageDescription stage, StageLoop loop)
    {
        var description =
            $"The stage is on monitor {stage.Monitor} at {loop.Info.RefreshHz:0.###} Hz, "
            + $"drawn by {loop.Info.Renderer}, and listens on {stage.Address}:{stage.Port}.";
        if (loop.VsyncProblem is not null)
            description += $" There is NO VSYNC: {loop.VsyncProblem}.";
        return description;
    }

    /// <summary>The network thread.</summary>
    private void Serve()
    {
        // The delegate is made once, not at each turn of the loop.
        Action<uint, IStageMessage> handle = Handle;
        while (!stop.IsCancellationRequested)
        {
            var received = StageSockets.TryReceive(socket, ReportInterval, handle);
            if (controller is null)
                continue;

            var presenter = controller.Presenter;
            var timeout = presenter.IsIdle ? IdleControllerTimeout : ControllerTimeout;
            if (!received && ControllerSilence > timeout)
                DropSilentController(controller.Peer);
            else
                SendReports(controller.Peer, presenter);

            if (presenter.IsIdle && garbageBudget.NeedsRenewal)
                garbageBudget.Renew();
        }
    }

    private void Handle(uint peer, IStageMessage message)
    {
        try
        {
            if (peer == controller?.Peer)
                HandleCommand(message, controller.Presenter, controller.Images);
            else if (message is AttachRequest or QuitRequest)
                HandleRequest(peer, message);
        }
        catch (Exception error)
        {
            // Whatever another process sends, the window must stay.
            Send(peer, new Refusal(error.Message));
            if (peer == controller?.Peer)
                ReleaseController();
        }

        if (peer == controller?.Peer)
            lastHeardTimestamp = Stopwatch.GetTimestamp();
    }

    /// <summary>Carries out a message from the controller. A heartbeat needs nothing done.</summary>
    private void HandleCommand(IStageMessage message, Presenter presenter, ReceivedImages images)
    {
        switch (message)
        {
            case ImagePart part:
                images.Add(part);
                break;
            case EnqueueCommand command:
                presenter.Enqueue(command.Epoch, command.Scene, images.ByHash);
                break;
            case StopThroughCommand command:
                presenter.StopThrough(command.Epoch);
                break;
            case SetLiveCommand command:
                presenter.SetLive(command.Slot, command.Value);
                break;
            case Detach:
                ReleaseController();
                break;
        }
    }

    /// <summary>Answers a request to attach or quit, from a process that is not the controller.</summary>
    private void HandleRequest(uint peer, IStageMessage request)
    {
        var hasLiveController = controller is not null && ControllerSilence <= ControllerTimeout;
        if (hasLiveController)
        {
            Send(peer, new Refusal("Another process is using the stage."));
        }
        else if (request is AttachRequest attach)
        {
            AdmitController(peer, attach);
        }
        else
        {
            Send(peer, new Detach());
            if (controller is null)
                stop.Cancel();
        }
    }

    private void AdmitController(uint peer, AttachRequest request)
    {
        if (request.Version != AttachRequest.CurrentVersion)
            throw new DeviceException("The stage is from another release of Rig. End it with `rig stage --quit`.");

        ReleaseController();
        garbageBudget.Renew();

        var display = JsonSerializer.Deserialize<DisplayDescription>(request.DisplayJson, Json.Compact)!;
        var gamma = JsonSerializer.Deserialize<GammaTable>(request.GammaJson, Json.Compact)!;
        var presenter = loop.BeginControl(display, gamma);
        controller = new Controller(peer, presenter, new ReceivedImages());
        Send(peer, new AttachReply(loop.Info.Renderer, loop.Info.RefreshHz, loop.VsyncProblem, Stopwatch.Frequency));
    }

    private void SendReports(uint peer, Presenter presenter)
    {
        var reports = MemoryMarshal.Cast<byte, SubmittedFrame>(reportBytes.AsSpan());
        var count = 0;
        while (count < reports.Length && presenter.TryTake(out reports[count]))
            count++;
        if (count == 0)
            return;

        var filledBytes = reportBytes.AsMemory(0, count * Unsafe.SizeOf<SubmittedFrame>());
        Send(peer, new FrameReports(filledBytes, loop.CollectionsInEpochs));
    }

    private void DropSilentController(uint peer)
    {
        const string Reason = "The controlling process fell silent, so the stage went back to the background.";

        ReleaseController();
        Send(peer, new Refusal(Reason));
        tell(Reason);
    }

    /// <summary>Goes back to the background and forgets the controller, if there is one.</summary>
    private void ReleaseController()
    {
        if (controller is null)
            return;

        loop.EndControl(controller.Presenter);
        controller.Images.Dispose();
        controller = null;
    }

    /// <summary>Sends a message if there is room for it. The stage never waits for another process.</summary>
    private void Send(uint peer, IStageMessage message) =>
        StageSockets.TrySend(socket, message, timeout: TimeSpan.Zero, peer);

    /// <summary>The process that controls the stage.</summary>
    /// <param name="Peer">The socket's number for its connection.</param>
    /// <param name="Presenter">Shows the epochs that it queues.</param>
    /// <param name="Images">The images that it has sent.</param>
    private sealed record Controller(uint Peer, Presenter Presenter, ReceivedImages Images);
}
