namespace Rig.Stimuli.EyeMovements;

/// <summary>Finds fixations as the stretches in which the eye is slow.</summary>
internal static class FixationFinder
{
    // 10°/s at the one arcminute a pixel of DOVES: well above drift and tracker noise, and well below a saccade's peak.
    private const double SaccadePxPerSecond = 600;
    private const double HalfWindowSeconds = 0.01;
    private const double ShortestSeconds = 0.04;

    public static List<Fixation> Find(IReadOnlyList<Gaze> samples, double sampleHz)
    {
        var reach = (int)Math.Clamp(Math.Round(HalfWindowSeconds * sampleHz), 1, samples.Count);
        List<Fixation> fixations = [];
        for (int start = 0, i = 0; i <= samples.Count; i++)
        {
            if (i < samples.Count && IsSlow(i))
                continue;
            if (i - start >= ShortestSeconds * sampleHz)
                fixations.Add(new Fixation(start, i));
            start = i + 1;
        }
        return fixations;

        bool IsSlow(int i)
        {
            int first = Math.Max(0, i - reach),
                last = Math.Min(samples.Count - 1, i + reach);
            var px = double.Hypot(
                samples[last].RightPx - samples[first].RightPx,
                samples[last].DownPx - samples[first].DownPx
            );
            return px <= SaccadePxPerSecond * (last - first) / sampleHz;
        }
    }
}
