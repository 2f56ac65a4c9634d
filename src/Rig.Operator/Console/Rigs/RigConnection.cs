using Rig.Core;
using Rig.Experiments.Live;

namespace Rig.Operator.Console;

/// <summary>One opening of the rig, with the parts of the console that watch it. Reconnecting makes another.</summary>
/// <remarks>What its analysis last knew can still be read once it has failed or been closed.</remarks>
internal sealed class RigConnection : IDisposable
{
    private static readonly TimeSpan LongestWaitForSamples = TimeSpan.FromSeconds(2);

    private readonly ConnectedRig rig;

    /// <summary>Starts to watch a rig that has not been started yet.</summary>
    /// <param name="rig">The open rig.</param>
    /// <param name="recordingsFolder">A folder on the disk whose free space matters.</param>
    /// <param name="messages">Gets the rig's notes, alarms and requests.</param>
    public RigConnection(ConnectedRig rig, string recordingsFolder, OperatorMessages messages)
    {
        this.rig = rig;
        Health = new HealthMonitor(Pipeline, recordingsFolder, messages.RaiseAlarm);
        Trace = new LiveTrace(Pipeline);
        Picture = new LivePicture(Pipeline);

        Pipeline.Logged += messages.Receive;
        Pipeline.Analysis.Amplifiers.AskOperator = messages.Alarms.AskOperator;
    }

    /// <summary>The flow of samples and frames.</summary>
    public Pipeline Pipeline => rig.Pipeline;

    /// <summary>Creates a recording with this rig's metadata.</summary>
    public StartRecording StartRecording => rig.StartRecording;

    /// <summary>The checks of the frames, the photodiode, the analysis and the disk.</summary>
    public HealthMonitor Health { get; }

    /// <summary>The latest samples of one channel.</summary>
    public LiveTrace Trace { get; }

    /// <summary>The frame that the stage is showing.</summary>
    public LivePicture Picture { get; }

    /// <summary>Starts to acquire, and throws the rig's fault if that comes before its first samples.</summary>
    public void StartAndAwaitSamples()
    {
        Pipeline.Start();
        SpinWait.SpinUntil(() => Pipeline.Analysis.Sample > 0 || Pipeline.Failure is not null, LongestWaitForSamples);
        if (Pipeline.Failure is { } failure)
            throw new DeviceException(failure.Message, failure);
    }

    /// <summary>Closes the devices, if the console owns them. Calling it again does nothing.</summary>
    public void Dispose() => rig.Devices?.Dispose();
}
