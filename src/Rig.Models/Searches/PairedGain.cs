using Rig.Models.Gratings;

namespace Rig.Models.Searches;

/// <summary>The responses to two stimuli that a linear cell cannot tell apart.</summary>
/// <param name="Pair">Which two.</param>
/// <param name="Difference">How far apart a nonlinear model puts them, in contrast.</param>
public readonly record struct PairedResponses(int Pair, double Difference, double First, double Second);

/// <summary>How much more a cell answers for each unit of a model's difference: 0 for a linear cell.</summary>
public sealed record PairedGain(Estimate Gain, double MeanResponse)
{
    /// <summary>A line through the origin, with an error that allows for unequal scatter (HC3).</summary>
    public static Fit<PairedGain> Of(IReadOnlyList<PairedResponses> trials)
    {
        var pairs = trials.GroupBy(trial => trial.Pair).Where(pair => pair.Count() > 1).ToList();
        var spread = trials.Sum(trial => trial.Difference * trial.Difference);
        if (pairs.Count < 3 || !(spread > 0))
            return Fit.TooLittleData<PairedGain>("it needs two trials of three pairs that differ");
        if (
            !RepeatedTrials.Differ([
                .. pairs.SelectMany(pair =>
                    new[] { pair.Select(t => t.First).ToArray(), pair.Select(t => t.Second).ToArray() }
                ),
            ])
        )
            return Fit.NoResponse<PairedGain>("the response does not depend on the patch");
        var gain = trials.Sum(trial => trial.Difference * (trial.First - trial.Second)) / spread;
        var scatter = trials.Sum(t =>
            Math.Pow(
                t.Difference
                    * (t.First - t.Second - (gain * t.Difference))
                    / (1 - (t.Difference * t.Difference / spread)),
                2
            )
        );
        var mean = trials.Average(trial => (Math.Abs(trial.First) + Math.Abs(trial.Second)) / 2);
        return Fit.Good(
            new PairedGain(new Estimate(gain, Math.Sqrt(scatter) / spread), mean),
            $"{trials.Count} pairs of flashes"
        );
    }
}
