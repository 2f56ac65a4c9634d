using Rig.Models.Gratings;

namespace Rig.Models.Searches;

/// <summary>How strongly a cell distinguishes stimuli that a linear cell cannot tell apart.</summary>
/// <remarks>
/// A line through the origin is fitted to the difference in response within each pair, against the difference that a
/// nonlinear model predicts. Its error is the HC3 sandwich estimate, which allows some pairs to scatter more.
/// </remarks>
/// <param name="Gain">The line's slope, in response for each unit of Weber contrast: 0 for a linear cell.</param>
/// <param name="MeanResponse">The mean size of the responses to both members of all the pairs.</param>
public sealed record PairedGain(Estimate Gain, double MeanResponse)
{
    private const int FewestRepeatedPairs = 3;

    /// <summary>Fits the gain. At least three pairs must have been shown twice.</summary>
    public static Fit<PairedGain> Of(IReadOnlyList<PairedResponses> trials)
    {
        var repeatedPairs = trials.GroupBy(trial => trial.Pair).Where(pair => pair.Count() > 1).ToList();
        var sumOfSquaredDifferences = trials.Sum(trial => trial.Difference * trial.Difference);
        var anyPairDiffers = sumOfSquaredDifferences > 0;
        if (repeatedPairs.Count < FewestRepeatedPairs || !anyPairDiffers)
            return Fit.TooLittleData<PairedGain>("it needs two trials of three pairs that differ");

        var byStimulus = new List<double[]>();
        foreach (var pair in repeatedPairs)
        {
            byStimulus.Add([.. pair.Select(trial => trial.First)]);
            byStimulus.Add([.. pair.Select(trial => trial.Second)]);
        }
        if (!RepeatedTrials.MeansDiffer(byStimulus))
            return Fit.NoResponse<PairedGain>("the response does not depend on the patch");

        var slope = trials.Sum(trial => trial.Difference * (trial.First - trial.Second)) / sumOfSquaredDifferences;
        var sumOfSquaredInfluences = 0.0;
        foreach (var trial in trials)
        {
            var residual = trial.First - trial.Second - (slope * trial.Difference);
            var leverage = trial.Difference * trial.Difference / sumOfSquaredDifferences;
            sumOfSquaredInfluences += Math.Pow(trial.Difference * residual / (1 - leverage), 2);
        }

        var gain = new Estimate(slope, Math.Sqrt(sumOfSquaredInfluences) / sumOfSquaredDifferences);
        var meanResponse = trials.Average(trial => (Math.Abs(trial.First) + Math.Abs(trial.Second)) / 2);
        return Fit.Good(new PairedGain(gain, meanResponse), $"{trials.Count} pairs of flashes");
    }
}
