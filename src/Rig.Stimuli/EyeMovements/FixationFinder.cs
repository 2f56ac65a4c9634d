namespace Rig.Stimuli.EyeMovements;

/// <summary>Finds the fixations in a trace by a threshold on the eye's speed.</summary>
/// <remarks>
/// The speed at a sample is the distance between the samples about 10 ms before and after it, over the time between
/// them. A fixation is an unbroken run of slow samples that lasts at least 40 ms.
/// </remarks>
internal static class FixationFinder
{
    // 10°/s at the one arcminute a pixel of DOVES: well above drift and tracker noise, and well below a saccade's peak.
    private const double SaccadePxPerSecond = 600;
    private const double HalfWindowSeconds = 0.01;
    private const double ShortestFixationSeconds = 0.04;

    /// <summary>The fixations among evenly spaced samples, in order.</summary>
    public static List<Fixation> Find(IReadOnlyList<Gaze> samples, double sampleHz)
    {
        var halfWindowSamples = (int)Math.Clamp(Math.Round(HalfWindowSeconds * sampleHz), 1, samples.Count);

        bool IsSlow(int sample)
        {
            var first = Math.Max(0, sample - halfWindowSamples);
            var last = Math.Min(samples.Count - 1, sample + halfWindowSamples);
            var maxDistancePx = SaccadePxPerSecond * (last - first) / sampleHz;
            return samples[first].DistancePxTo(samples[last]) <= maxDistancePx;
        }

        // A run of slow samples ends at a fast one, or at the end of the trace.
        List<Fixation> fixations = [];
        var start = 0;
        for (var end = 0; end <= samples.Count; end++)
        {
            if (end < samples.Count && IsSlow(end))
                continue;

            if (end - start >= ShortestFixationSeconds * sampleHz)
                fixations.Add(new Fixation(start, end));
            start = end + 1;
        }

        return fixations;
    }
}
