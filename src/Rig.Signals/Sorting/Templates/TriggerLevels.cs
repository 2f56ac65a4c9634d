namespace Rig.Signals.Sorting;

/// <summary>How deep a trough must be on each electrode to be fitted, in SDs of its noise.</summary>
/// <remarks>
/// A template's whole waveform finds a spike more surely than its trough does, so troughs are fitted from well under
/// the threshold. Most of the shallowest are noise, and cost time. They are fitted only where a faint cell needs it.
/// </remarks>
internal sealed class TriggerLevels
{
    /// <summary>A template's spikes are nearly all at least this share of its depth, less this many SDs.</summary>
    private const float SmallestShare = 0.55f;
    private const float NoiseMarginSd = 2;

    private readonly float[] depthsSd;

    /// <summary>Starts with the highest level on every electrode.</summary>
    public TriggerLevels(int channels, float thresholdSd, SortingEffort effort)
    {
        ThresholdSd = thresholdSd;
        Effort = effort;
        depthsSd = new float[channels];
        Array.Fill(depthsSd, HighestSd);
    }

    /// <summary>How far faint cells are pursued.</summary>
    public SortingEffort Effort { get; }

    /// <summary>The depth from which an event that has no unit still counts as a spike.</summary>
    public float ThresholdSd { get; }

    /// <summary>The level of an electrode that has no faint template. Noise seldom reaches it.</summary>
    public float HighestSd => Effort.HighestTrigger * ThresholdSd;

    /// <summary>The lowest that any level can be, which the detector must therefore use.</summary>
    public float LowestSd => Math.Max(Math.Min(1, ThresholdSd), Effort.LowestTrigger * ThresholdSd);

    /// <summary>The level on an electrode.</summary>
    public float DepthSd(int channel) => depthsSd[channel];

    /// <summary>Whether a template of this depth is too shallow ever to be a unit.</summary>
    public bool IsHopeless(float templateDepthSd) => templateDepthSd < Effort.ShallowestUnit * ThresholdSd;

    /// <summary>Whether the spikes of a template of this depth are taken out of the voltage.</summary>
    public bool IsWorthSubtracting(float templateDepthSd) =>
        templateDepthSd >= Effort.ShallowestSubtracted * ThresholdSd;

    /// <summary>Puts an electrode back to the highest level.</summary>
    public void Reset(int channel) => depthsSd[channel] = HighestSd;

    /// <summary>Lowers an electrode's level as far as a template of this depth needs.</summary>
    public void LowerFor(int channel, float templateDepthSd)
    {
        if (IsHopeless(templateDepthSd))
            return;
        var neededSd = Math.Max((SmallestShare * templateDepthSd) - NoiseMarginSd, LowestSd);
        depthsSd[channel] = Math.Min(depthsSd[channel], neededSd);
    }
}
