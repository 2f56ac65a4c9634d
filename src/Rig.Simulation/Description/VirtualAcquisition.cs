using Rig.Core.Plugins;
using Rig.Core.Settings;

namespace Rig.Simulation;

/// <summary>The <c>[acquisition]</c> table of a virtual rig's file, which describes the simulated recorder.</summary>
[Source("virtual", "A simulated retina, on an array or under a pipette.")]
public sealed record VirtualAcquisition
{
    /// <summary>
    /// The sample rate of every channel, in Hz. The retina is simulated in steps of 2 ms, whatever this is.
    /// </summary>
    [Parameter("Samples a second on each channel.", 5000, 50_000)]
    public required double SampleRateHz { get; init; }

    /// <summary>
    /// The path of the file that gives the electrodes' positions. A rig needs one unless it has patch-clamp
    /// amplifiers. The array is moved so that the mean position of its electrodes is the tissue's centre.
    /// </summary>
    [Parameter("The array's geometry, as a probeinterface file; a patch rig has none.", IsPath = true)]
    public string? Probe { get; init; }

    /// <summary>
    /// The resolution of the array's channels, in µV. Samples have 16 bits, so the default spans about ±8.2 mV. A
    /// patch rig does not use it.
    /// </summary>
    [Parameter("What one step of the converter is worth.", 0.01, 10)]
    public double UvPerStep { get; init; } = 0.25;
}
