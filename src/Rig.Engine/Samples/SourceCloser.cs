using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Experiments.Live;

/// <summary>Closes a source once, without being held up for long by a driver that has hung.</summary>
/// <remarks>
/// Closing is what makes a source leave its outputs at their holding values. It is done on a thread of its own, which
/// is left behind if the driver does not answer.
/// </remarks>
internal sealed class SourceCloser(ISampleSource source)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private readonly Lazy<Task> closing = new(() =>
        Task.Factory.StartNew(
            source.Dispose,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        )
    );

    /// <summary>Starts to close the source, unless that has been done, and returns at once.</summary>
    public void Begin() => _ = closing.Value;

    /// <summary>Closes the source, and waits a few seconds for that.</summary>
    /// <exception cref="DeviceException">The driver did not answer. Whatever it throws is passed on too.</exception>
    public void Close()
    {
        var hasAnswered = Task.WaitAny([closing.Value], LongestWait) >= 0;
        if (hasAnswered)
        {
            closing.Value.GetAwaiter().GetResult();
            return;
        }

        var advice = source is IOutputDevice ? " Its outputs are unknown: turn off any external command." : "";
        throw new DeviceException(
            $"The acquisition device did not answer within {LongestWait.TotalSeconds} s when it was closed.{advice}"
        );
    }
}
