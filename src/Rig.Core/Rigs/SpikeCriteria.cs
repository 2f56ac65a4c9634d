namespace Rig.Core.Rigs;

/// <summary>
/// What the operator has set about the spikes of a patched cell. Rig finds out whatever is left unset.
/// </summary>
/// <param name="Polarity">Which way spikes point when cell-attached. Inside the cell they always point up.</param>
/// <param name="ThresholdSd">The threshold in SDs of the filtered trace's noise, in any mode.</param>
/// <param name="ThresholdPa">How far a cell-attached spike must reach from the baseline, in place of the SDs.</param>
/// <param name="ThresholdMv">How far a whole-cell spike must reach from the baseline, in place of the SDs.</param>
public sealed record SpikeCriteria(
    SpikePolarity Polarity = SpikePolarity.Auto,
    double? ThresholdSd = null,
    double? ThresholdPa = null,
    double? ThresholdMv = null
)
{
    /// <summary>What is wrong with them; null if nothing is.</summary>
    public string? Problem()
    {
        if (!Enum.IsDefined(Polarity))
            return "the spike polarity must be auto, negative or positive";

        foreach (var threshold in (double?[])[ThresholdSd, ThresholdPa, ThresholdMv])
        {
            if (threshold is not (null or (> 0 and < double.PositiveInfinity)))
                return $"a spike threshold must be above 0, not {threshold}; the polarity gives its sign";
        }
        return null;
    }
}
