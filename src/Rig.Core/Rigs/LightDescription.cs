using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>The <c>[light]</c> table of a rig file: how much light reaches the retina, in absolute units.</summary>
public sealed record LightDescription
{
    /// <summary>The path of the calibration, by which Rig gives light levels in isomerisations a second.</summary>
    [Parameter("The file that `rig calibrate light` wrote.", IsPath = true)]
    public required string Calibration { get; init; }

    /// <summary>The names of the filters that the operator has put in the light path; by default, none.</summary>
    [Parameter("The filters in place when a run starts, by their names in the calibration, or \"none\".")]
    public IReadOnlyList<string> Filters { get; init; } = [];
}
