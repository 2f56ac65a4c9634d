namespace Rig.Models.Flicker;

/// <summary>Whether a cell's response to the chirp's preferred step lasts (Shahidi et al. 2025).</summary>
/// <remarks>
/// The preferred step is the one whose PSTH peaks higher in its first 200 ms. The ratio's error is from a jackknife,
/// which leaves out one trial at a time.
/// </remarks>
/// <param name="SustainedRatio">The mean response in the last 70% of the step, divided by that early peak.</param>
/// <param name="PrefersOn">True if the preferred step is the bright one.</param>
public sealed record Transience(Estimate SustainedRatio, bool PrefersOn)
{
    private const double EarlySeconds = 0.2;
    private const double LateShareOfStep = 0.7;
    private const double TransientBelowRatio = 0.2;
    private const int FewestTrials = 3;

    // Keeps rounding from passing as a rise when all the trials are the same.
    private const double NegligibleRise = 1e-9;

    /// <summary>True if the sustained ratio is below 0.2.</summary>
    public bool Transient => SustainedRatio.Value < TransientBelowRatio;

    /// <summary>Measures the sustained ratio from three or more trials.</summary>
    /// <param name="trials">Rates or currents in bins: during grey, then the bright step, then the dark one.</param>
    /// <param name="stepBins">The length of each of those three parts.</param>
    /// <param name="binSeconds">The length of a bin.</param>
    public static Fit<Transience> Of(IReadOnlyList<double[]> trials, int stepBins, double binSeconds)
    {
        var earlyBins = Math.Max(1, (int)Math.Round(EarlySeconds / binSeconds));
        var lateBins = (int)Math.Round(LateShareOfStep * stepBins);
        if (trials.Count < FewestTrials)
            return Fit.TooLittleData<Transience>($"needs {FewestTrials} trials");
        if (earlyBins + lateBins > stepBins)
            return Fit.TooLittleData<Transience>("the steps are too short to have an early and a late part");

        StepWindows WindowsFrom(int start)
        {
            var end = start + stepBins;
            return new StepWindows(Early: start..(start + earlyBins), Late: (end - lateBins)..end);
        }

        var psth = SpikeScores.Psth(trials);
        var bright = WindowsFrom(stepBins);
        var dark = WindowsFrom(2 * stepBins);
        var prefersOn = bright.Peak(psth) >= dark.Peak(psth);
        var preferred = prefersOn ? bright : dark;

        // The step was chosen for its peak, so the rise must clear its 95% bound by one more standard error.
        var rise = MeanRise(trials, from: ..stepBins, to: preferred.Early);
        var responds = rise.Lower95 > rise.StandardError + NegligibleRise && preferred.Peak(psth) > 0;
        if (!responds)
            return Fit.NoResponse<Transience>("neither step raises the response above that to grey");

        var ratio = RatioWithError(trials, psth, preferred);
        return Fit.Good(new Transience(ratio, prefersOn), $"{trials.Count} trials");
    }

    /// <summary>How much higher the response is in one window than in another, as a mean over trials.</summary>
    private static Estimate MeanRise(IReadOnlyList<double[]> trials, Range from, Range to)
    {
        var count = trials.Count;
        double[] rises = [.. trials.Select(trial => trial[to].Average() - trial[from].Average())];
        var variance = SumOfSquaredDeviations(rises) / (count - 1);
        return new Estimate(rises.Average(), Math.Sqrt(variance / count)) { DegreesOfFreedom = count - 1 };
    }

    private static Estimate RatioWithError(IReadOnlyList<double[]> trials, double[] psth, StepWindows step)
    {
        var count = trials.Count;
        var leaveOneOutRatios = new double[count];
        for (var i = 0; i < count; i++)
        {
            var psthOfOthers = psth.Zip(trials[i], (mean, own) => ((count * mean) - own) / (count - 1));
            leaveOneOutRatios[i] = step.SustainedRatio([.. psthOfOthers]);
        }

        var error = Math.Sqrt(SumOfSquaredDeviations(leaveOneOutRatios) * (count - 1) / count);
        return new Estimate(step.SustainedRatio(psth), error) { DegreesOfFreedom = count - 1 };
    }

    private static double SumOfSquaredDeviations(double[] values)
    {
        var mean = values.Average();
        return values.Sum(value => (value - mean) * (value - mean));
    }

    /// <summary>The bins at the start and at the end of one step of light.</summary>
    private readonly record struct StepWindows(Range Early, Range Late)
    {
        public double Peak(double[] psth) => psth[Early].Max();

        public double SustainedRatio(double[] psth)
        {
            var peak = Peak(psth);
            return peak > 0 ? psth[Late].Average() / peak : 0;
        }
    }
}
