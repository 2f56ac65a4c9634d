namespace Rig.Signals.Sorting;

/// <summary>How deep a trough must be on each electrode to be fitted, in SDs of its noise.</summary>
/// <remarks>
/// A template's whole waveform finds a spike more surely than its trough does, so troughs are fitted from well under
/// the threshold. Most of the shallowest are noise, and cost time. They are fitted only where a faint cell needs it.
/// </remarks>
internal sealed class TriggerLevels
{
    // As shares of the threshold, which by default is 5 SDs.
    private const float LowestShare = 0.58f;
    private const float HighestShare = 0.8f;

    /// <summary>A template's spikes are nearly all at least this share of its depth, less this many SDs.</summary>
    private const float SmallestShare = 0.55f;
    private const float NoiseMarginSd = 2;

    /// <summary>A template that is shallower than this share of the threshold will never be a unit.</summary>
    private const float HopelessShare = 0.76f;

    private readonly float[] depthsSd;

    /// <summary>Starts with the highest level on every electrode.</summary>
    public TriggerLevels(int channels, float thresholdSd)
    {
        ThresholdSd = thresholdSd;
        depthsSd = new float[channels];
        Array.Fill(depthsSd, HighestSd);
    }

    /// <summary>The depth from which an event that has no unit still counts as a spike.</summary>
    public float ThresholdSd { get; }

    /// <summary>The level of an electrode that has no faint template. Noise seldom reaches it.</summary>
    public float HighestSd => HighestShare * ThresholdSd;

    /// <summary>The lowest that any level can be, which the detector must therefore use.</summary>
    public static double LowestSd(double thresholdSd) => Math.Max(Math.Min(1, thresholdSd), LowestShare * thresholdSd);

    /// <summary>The level on an electrode.</summary>
    public float DepthSd(int channel) => depthsSd[channel];

    /// <summary>Puts an electrode back to the highest level.</summary>
    public void Reset(int channel) => depthsSd[channel] = HighestSd;

    /// <summary>Lowers an electrode's level as far as a template of this depth needs.</summary>
    public void LowerFor(int channel, float templateDepthSd)
    {
        if (templateDepthSd < HopelessShare * ThresholdSd)
            return;
        var neededSd = Math.Max((SmallestShare * templateDepthSd) - NoiseMarginSd, (float)LowestSd(ThresholdSd));
        depthsSd[channel] = Math.Min(depthsSd[channel], neededSd);
    }
}
