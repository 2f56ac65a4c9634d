namespace Rig.Models.Flicker;

/// <summary>Whether the response to the chirp's preferred step lasts (Shahidi et al. 2025).</summary>
/// <param name="SustainedRatio">The mean response in the last 70% of the step, over the PSTH's peak in its first 200 ms.</param>
public sealed record Transience(Estimate SustainedRatio, bool PrefersOn)
{
    private const double EarlySeconds = 0.2;
    private const int FewestTrials = 3;

    public bool Transient => SustainedRatio.Value < 0.2;

    /// <param name="trials">Rates or currents in bins: grey, then the bright step, then the dark one, each <paramref name="stepBins"/> long.</param>
    public static Fit<Transience> Of(IReadOnlyList<double[]> trials, int stepBins, double binSeconds)
    {
        int early = Math.Max(1, (int)Math.Round(EarlySeconds / binSeconds)),
            late = (int)Math.Round(0.7 * stepBins),
            n = trials.Count;
        if (n < FewestTrials)
            return Fit.TooLittleData<Transience>($"needs {FewestTrials} trials");
        if (early + late > stepBins)
            return Fit.TooLittleData<Transience>("the steps are too short to have an early and a late part");
        var psth = SpikeScores.Psth(trials);
        double Peak(double[] course, int start) => course[start..(start + early)].Max();
        var start = Peak(psth, stepBins) >= Peak(psth, 2 * stepBins) ? stepBins : 2 * stepBins;

        var rises = trials
            .Select(trial => trial[start..(start + early)].Average() - trial[..stepBins].Average())
            .ToArray();
        var rise = new Estimate(rises.Average(), Math.Sqrt(Scatter(rises) / (n - 1) / n)) { DegreesOfFreedom = n - 1 };
        // The step was chosen for its peak, so the rise must clear its bounds by a margin.
        if (!(rise.Lower95 > rise.StandardError + 1e-9 && Peak(psth, start) > 0))
            return Fit.NoResponse<Transience>("neither step raises the response above that to grey");

        double Ratio(double[] course) =>
            Peak(course, start) is > 0 and var peak
                ? course[(start + stepBins - late)..(start + stepBins)].Average() / peak
                : 0;
        var without = trials
            .Select(trial => Ratio([.. psth.Zip(trial, (mean, own) => ((n * mean) - own) / (n - 1))]))
            .ToArray();
        var ratio = new Estimate(Ratio(psth), Math.Sqrt(Scatter(without) * (n - 1) / n)) { DegreesOfFreedom = n - 1 };
        return Fit.Good(new Transience(ratio, start == stepBins), $"{n} trials");
    }

    private static double Scatter(double[] values)
    {
        var mean = values.Average();
        return values.Sum(value => (value - mean) * (value - mean));
    }
}
