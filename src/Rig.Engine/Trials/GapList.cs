namespace Rig.Experiments.Live;

/// <summary>The stretches of the sample clock in which nothing is known of the response.</summary>
/// <remarks>
/// A live rig and a recording both cut their trials against one of these, so both find the same gaps.
/// </remarks>
internal sealed class GapList(double sampleRateHz)
{
    /// <summary>After a gap, the detectors find no spikes until their filters have settled.</summary>
    private const double SettleSeconds = 0.005;

    private readonly List<LostStretch> gaps = [];

    /// <summary>Adds some samples that were lost.</summary>
    public void Add(long firstSample, long count) =>
        gaps.Add(
            new LostStretch(firstSample, firstSample + count + (SettleSeconds * sampleRateHz), TrialFaults.LostSamples)
        );

    /// <summary>The gaps that reach into the stretch from one sample up to another.</summary>
    public List<LostStretch> Within(double fromSample, double toSample) =>
        gaps.FindAll(gap => gap.Overlaps(fromSample, toSample));

    /// <summary>Drops the gaps that ended before this sample.</summary>
    public void ForgetBefore(double sample) => gaps.RemoveAll(gap => gap.To < sample);
}
