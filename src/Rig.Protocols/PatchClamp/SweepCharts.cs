using Rig.Recordings.Figures;

namespace Rig.Experiments.Electrodes;

internal static class SweepCharts
{
    private const int MostBins = 1000;

    /// <summary>A trace against time in ms. A long one keeps the extremes of each bin, and so its spikes.</summary>
    public static Series Line(float[] values, double sampleRateHz, string label = "", int colour = 0) =>
        Series.Line(
            values
                .Index()
                .Chunk(1 + (values.Length / MostBins))
                .SelectMany(bin =>
                    new[] { bin.MinBy(point => point.Item), bin.MaxBy(point => point.Item) }.Distinct().Order()
                )
                .Select(point => (1000 * point.Index / sampleRateHz, (double)point.Item)),
            label,
            colour
        );

    /// <summary>The mean of sweeps of one length.</summary>
    public static float[] Mean(IReadOnlyList<float[]> sweeps) =>
        [.. Enumerable.Range(0, sweeps[0].Length).Select(i => sweeps.Average(sweep => sweep[i]))];
}
