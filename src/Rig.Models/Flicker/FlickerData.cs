namespace Rig.Models.Flicker;

/// <summary>One cell's spikes under full-field noise, in bins of one stimulus update.</summary>
/// <remarks>
/// The noise is a series of trials. Each has a running part, which is new every time, and then a frozen part, which
/// repeats. Models are fitted to the running parts and scored on the frozen ones.
/// </remarks>
/// <param name="Stimulus">The light in each bin, scaled to a mean of 0 and a variance of 1.</param>
/// <param name="Counts">The number of spikes in each bin of the stimulus.</param>
/// <param name="BinSeconds">The time between stimulus updates.</param>
/// <param name="Contrast">The Weber contrast of a stimulus value of 1.</param>
/// <param name="RunningBins">The length of a trial's running part.</param>
/// <param name="FrozenBins">
/// The length of a trial's frozen part. If it is 0, the last 6.7 s of every 33.3 s are held out for scoring instead.
/// </param>
public sealed record FlickerData(
    double[] Stimulus,
    double[] Counts,
    double BinSeconds,
    double Contrast,
    int RunningBins,
    int FrozenBins
)
{
    // Noise with no frozen part is cut into trials of this length, and the last of each trial's parts is held out.
    private const double UnfrozenTrialSeconds = 100 / 3.0;
    private const int UnfrozenTrialParts = 5;

    /// <summary>
    /// For each bin, whether it is left out of every fit and score, as when samples were lost. Null leaves none out.
    /// Spikes act on the bins that follow them, so a filter's length after an unknown count should be left out too.
    /// </summary>
    public bool[]? LeftOut { get; init; }

    /// <summary>The length of a trial, with its held-out part.</summary>
    internal int TrialBins
    {
        get
        {
            if (FrozenBins > 0)
                return RunningBins + FrozenBins;
            return Math.Max(UnfrozenTrialParts, (int)Math.Round(UnfrozenTrialSeconds / BinSeconds));
        }
    }

    /// <summary>How many bins at the end of each trial are kept for scoring.</summary>
    internal int HeldOutBinsPerTrial => FrozenBins > 0 ? FrozenBins : TrialBins / UnfrozenTrialParts;

    /// <summary>Counts spikes into bins. A spike on an edge belongs to the bin that starts there.</summary>
    /// <param name="edges">The bins' edges in rising order; one more than there are bins.</param>
    /// <param name="spikeTimes">In the edges' units, and in any order. Spikes outside the bins are ignored.</param>
    public static double[] Count(double[] edges, IEnumerable<double> spikeTimes)
    {
        var counts = new double[Math.Max(0, edges.Length - 1)];
        foreach (var time in spikeTimes)
        {
            // For a time between edges, the search gives the complement of the next edge's index.
            var found = Array.BinarySearch(edges, time);
            var bin = found >= 0 ? found : ~found - 1;
            if (bin >= 0 && bin < counts.Length)
                counts[bin]++;
        }
        return counts;
    }

    /// <summary>The values of those bins that are not left out.</summary>
    /// <param name="series">Anything with one value for each bin, such as <see cref="Counts"/>.</param>
    public double[] Kept(double[] series) => [.. series.Where((_, bin) => IsKept(bin))];

    /// <summary>Cuts out each frozen part that is whole. The result is empty if nothing is frozen.</summary>
    /// <param name="series">Anything with one value for each bin, such as <see cref="Counts"/>.</param>
    public double[][] FrozenTrials(double[] series)
    {
        if (FrozenBins == 0)
            return [];

        var frozenParts = new List<double[]>();
        for (var start = RunningBins; start + FrozenBins <= series.Length; start += TrialBins)
        {
            if (Enumerable.Range(start, FrozenBins).All(IsKept))
                frozenParts.Add(series[start..(start + FrozenBins)]);
        }
        return [.. frozenParts];
    }

    /// <summary>The indices of the bins that a filter of so many lags is fitted to.</summary>
    internal int[] TrainingBins(int lags) => Bins(lags, heldOut: false);

    /// <summary>The indices of the bins that a filter of so many lags is scored on.</summary>
    internal int[] HeldOutBins(int lags) => Bins(lags, heldOut: true);

    private bool IsKept(int bin) => LeftOut is null || !LeftOut[bin];

    private int[] Bins(int lags, bool heldOut)
    {
        var trialBins = TrialBins;
        var trainingBinsPerTrial = trialBins - HeldOutBinsPerTrial;
        var bins = new List<int>();

        // The first bins are left out, because the stimulus before them is unknown.
        for (var bin = lags; bin < Counts.Length; bin++)
        {
            var isHeldOut = bin % trialBins >= trainingBinsPerTrial;
            if (isHeldOut == heldOut && IsKept(bin))
                bins.Add(bin);
        }
        return [.. bins];
    }
}
