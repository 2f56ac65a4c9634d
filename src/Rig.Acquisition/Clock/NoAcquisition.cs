using Rig.Core.Devices;
using Rig.Core.Plugins;

namespace Rig.Acquisition;

/// <summary>The <c>[acquisition]</c> table of a rig that only shows stimuli. It has no keys.</summary>
[Source("none", "No device, for a rig that only shows stimuli.")]
public sealed record NoAcquisition : IDeviceSettings
{
    /// <inheritdoc/>
    public ISampleSource Open(Action<string> tell, CancellationToken cancel) => new ClockSource();
}
