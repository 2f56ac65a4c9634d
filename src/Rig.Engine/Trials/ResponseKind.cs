namespace Rig.Experiments;

/// <summary>What counts as a cell's response.</summary>
public enum ResponseKind
{
    /// <summary>Charge in whole-cell voltage clamp, and otherwise spikes.</summary>
    Auto,

    /// <summary>The number of spikes.</summary>
    Spikes,

    /// <summary>The charge in pC beyond the baseline, with inward current positive.</summary>
    Charge,
}
