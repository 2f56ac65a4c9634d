namespace Rig.Simulation;

/// <summary>How hard a virtual rig's tissue is to record from.</summary>
public enum TissueKind
{
    /// <summary>Large cells that sit on electrodes, never burst and have Gaussian fields, in white noise.</summary>
    Clean,

    /// <summary>Cells, spikes and noise that are distributed like those of real recordings.</summary>
    Realistic,
}
