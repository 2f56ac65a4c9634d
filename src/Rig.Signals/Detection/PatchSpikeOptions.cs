using Rig.Core.Rigs;

namespace Rig.Signals.Detection;

/// <summary>What the operator knows about a pipette's spikes. By default the detector finds out everything.</summary>
public sealed record PatchSpikeOptions
{
    /// <summary>Which way spikes point. Set together with a threshold, it also lets odd shapes count.</summary>
    public SpikePolarity Polarity { get; init; }

    /// <summary>
    /// How far the filtered trace must go, in SDs of its noise; null for 6, or more if the spikes dwarf the noise.
    /// </summary>
    public double? ThresholdSd { get; init; }

    /// <summary>
    /// How far a spike must reach from the baseline, in the trace's units and without a sign. It takes
    /// the place of <see cref="ThresholdSd"/>.
    /// </summary>
    public double? Threshold { get; init; }

    /// <summary>
    /// Whether the trace is known to be a membrane potential in mV, where spikes are tall and point up.
    /// </summary>
    public bool IsMembranePotentialMv { get; init; }

    /// <summary>Whether the operator has set a threshold of either kind.</summary>
    internal bool HasThreshold => Threshold is not null || ThresholdSd is not null;
}
