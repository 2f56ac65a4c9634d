namespace Rig.Core.Rigs;

/// <summary>Which way the spikes in a pipette's trace point.</summary>
public enum SpikePolarity
{
    /// <summary>The detector finds out from the spikes themselves.</summary>
    Auto,

    /// <summary>Spikes are troughs.</summary>
    Negative,

    /// <summary>Spikes are peaks.</summary>
    Positive,
}
