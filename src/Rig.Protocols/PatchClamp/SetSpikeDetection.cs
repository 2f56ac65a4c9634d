using Rig.Core.Rigs;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>Sets the threshold and polarity of a patched cell's spikes. What it leaves out becomes automatic.</summary>
[Protocol(
    "set-spike-detection",
    "Sets the threshold and polarity of a patched cell's spikes for the steps that follow. "
        + "Whatever is left out becomes automatic."
)]
public sealed record SetSpikeDetection : AmplifierProtocol<SpikeCriteria>
{
    /// <summary>Which way spikes point when cell-attached.</summary>
    [Parameter("Which way spikes point when cell-attached.")]
    public SpikePolarity Polarity { get; init; }

    /// <summary>In SDs of the filtered trace's noise; null for automatic.</summary>
    [Parameter("The threshold in SDs of the noise, in any mode.", min: 1, max: 1000)]
    public double? ThresholdSd { get; init; }

    /// <summary>In pA from the baseline, without a sign; null to use <see cref="ThresholdSd"/>.</summary>
    [Parameter("How far a cell-attached spike must reach from the baseline, in place of the SDs.", 0.1, 100_000)]
    public double? ThresholdPa { get; init; }

    /// <summary>In mV from the baseline; null to use <see cref="ThresholdSd"/>.</summary>
    [Parameter("How far a whole-cell spike must reach from the baseline, in place of the SDs.", 0.1, 200)]
    public double? ThresholdMv { get; init; }

    /// <inheritdoc/>
    protected override async Task<SpikeCriteria> Run(Experiment rig)
    {
        var criteria = new SpikeCriteria(Polarity, ThresholdSd, ThresholdPa, ThresholdMv);
        await rig.Amplifier(Amplifier).SetSpikeCriteria(criteria);
        return criteria;
    }
}
