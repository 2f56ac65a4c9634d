using Rig.Core.Devices;

namespace Rig.Acquisition;

/// <summary>The <c>[acquisition]</c> table of a rig that only shows stimuli. It has no keys.</summary>
public sealed record NoAcquisition : IDeviceSettings
{
    /// <inheritdoc/>
    public ISampleSource Open(Action<string> tell, CancellationToken cancel) => new ClockSource();
}
