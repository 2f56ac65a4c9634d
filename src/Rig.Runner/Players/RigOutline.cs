using Rig.Core.Rigs;
using Rig.Devices;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Running;

/// <summary>What a preview needs to know of a rig. All of it comes from the rig file, with no device opened.</summary>
/// <param name="Screen">The display's geometry and frame rate.</param>
public sealed record RigOutline(Screen Screen)
{
    /// <summary>The light calibration and the filters; by default, a linear display with no calibration.</summary>
    public LightPath Light { get; init; } = LightPath.Unknown;

    /// <summary>The patch amplifiers.</summary>
    public IReadOnlyList<AmplifierDescription> Amplifiers { get; init; } = [];

    /// <summary>The other equipment.</summary>
    public IReadOnlyList<EquipmentEntry> Equipment { get; init; } = [];
}
