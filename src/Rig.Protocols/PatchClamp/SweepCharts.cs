using Rig.Recordings.Figures;

namespace Rig.Experiments.Electrodes;

/// <summary>Draws and averages the sweeps of an amplifier.</summary>
internal static class SweepCharts
{
    private const int MostBins = 1000;

    /// <summary>
    /// A trace against time in ms. A long one keeps only the extremes of each bin, and so keeps its spikes.
    /// </summary>
    public static Series Line(float[] values, double sampleRateHz, string label = "", int colour = 0)
    {
        var samplesPerBin = 1 + (values.Length / MostBins);
        var points = new List<(double TimeMs, double Value)>();
        foreach (var bin in values.Index().Chunk(samplesPerBin))
        {
            int[] extremes = [bin.MinBy(sample => sample.Item).Index, bin.MaxBy(sample => sample.Item).Index];
            foreach (var index in extremes.Distinct().Order())
                points.Add((1000 * index / sampleRateHz, values[index]));
        }
        return Series.Line(points, label, colour);
    }

    /// <summary>The mean of sweeps that all have one length, sample by sample.</summary>
    public static float[] Mean(IReadOnlyList<float[]> sweeps)
    {
        var mean = new float[sweeps[0].Length];
        for (var i = 0; i < mean.Length; i++)
            mean[i] = sweeps.Average(sweep => sweep[i]);
        return mean;
    }
}
