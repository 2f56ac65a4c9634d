namespace Rig.Models.Flicker;

/// <summary>One cell's spikes under full-field noise, in bins of one stimulus update.</summary>
/// <param name="Stimulus">Mean 0 and variance 1.</param>
/// <param name="Contrast">The Weber contrast of a stimulus value of 1.</param>
/// <param name="RunningBins">Fresh values at the start of each trial; models are fitted to these.</param>
/// <param name="FrozenBins">Values that end each trial and repeat; models are scored on these. If 0, 6.7 s of every 33.3 s are held out.</param>
public sealed record FlickerData(
    double[] Stimulus,
    double[] Counts,
    double BinSeconds,
    double Contrast,
    int RunningBins,
    int FrozenBins
)
{
    internal int TrialBins =>
        FrozenBins > 0 ? RunningBins + FrozenBins : Math.Max(5, (int)Math.Round(100 / 3.0 / BinSeconds));

    internal int HeldOutBins => FrozenBins > 0 ? FrozenBins : TrialBins / 5;

    /// <summary>Spikes from each edge up to the next. The edges rise; the spikes may come in any order.</summary>
    public static double[] Count(double[] edges, IEnumerable<double> spikeTimes)
    {
        var counts = new double[Math.Max(0, edges.Length - 1)];
        foreach (var time in spikeTimes)
        {
            var found = Array.BinarySearch(edges, time);
            if ((found >= 0 ? found : ~found - 1) is >= 0 and var bin && bin < counts.Length)
                counts[bin]++;
        }
        return counts;
    }

    /// <summary>The frozen part of each whole trial, from any series with one value a bin.</summary>
    public double[][] FrozenTrials(double[] series) =>
        FrozenBins == 0
            ? []
            :
            [
                .. series
                    .Chunk(TrialBins)
                    .Where(trial => trial.Length == TrialBins)
                    .Select(trial => trial[RunningBins..]),
            ];

    /// <summary>The held-out or the training bins, without the first few, whose past is unknown.</summary>
    internal int[] Bins(bool heldOut, int lags)
    {
        int trial = TrialBins,
            training = trial - HeldOutBins;
        return
        [
            .. Enumerable.Range(0, Counts.Length).Where(bin => bin >= lags && (bin % trial >= training) == heldOut),
        ];
    }
}
