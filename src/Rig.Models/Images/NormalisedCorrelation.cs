namespace Rig.Models.Images;

/// <summary>CCnorm (Schoppe et al. 2016): a prediction's correlation with the responses as they would be without noise.</summary>
public sealed record NormalisedCorrelation(Estimate CcNorm)
{
    /// <param name="trials">Each image's responses. All are cut to the length of the shortest.</param>
    public static Fit<NormalisedCorrelation> Of(IReadOnlyList<double[]> trials, double[] predicted)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(predicted.Length, trials.Count);
        if (ImageReliability.Refusal<NormalisedCorrelation>(trials) is { } refusal)
            return refusal;
        var count = trials.Min(image => image.Length);
        var means = OverImages.Means(trials, trial => trial < count);
        var byTrial = Enumerable
            .Range(0, count)
            .Select(trial => trials.Select(image => image[trial]).ToArray())
            .ToList();
        double SignalPower(int[] picks) =>
            (
                (count * count * OverImages.Covariance(means, means, picks))
                - byTrial.Sum(trial => OverImages.Covariance(trial, trial, picks))
            ) / (count * (count - 1));

        var score = OverImages.Bootstrap(trials.Count, picks =>
            OverImages.Covariance(means, predicted, picks)
            / Math.Sqrt(OverImages.Covariance(predicted, predicted, picks) * SignalPower(picks))
        );
        // Without any signal, the power scatters about 0 with this SD.
        int[] all = [.. Enumerable.Range(0, trials.Count)];
        var chance =
            byTrial.Average(trial => OverImages.Covariance(trial, trial, all))
            * Math.Sqrt(2.0 / (trials.Count * count * (count - 1)));
        return SignalPower(all) > 2 * chance && double.IsFinite(score.Value + score.StandardError)
            ? Fit.Good(new NormalisedCorrelation(score), $"{count} trials of {trials.Count} images")
            : Fit.NoResponse<NormalisedCorrelation>("the responses do not repeat, or the prediction is constant");
    }
}
