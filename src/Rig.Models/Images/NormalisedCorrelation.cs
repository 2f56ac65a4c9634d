namespace Rig.Models.Images;

/// <summary>A prediction's correlation with the noise-free responses to images (Schoppe et al. 2016).</summary>
/// <remarks>
/// CCnorm = Cov(mean response, prediction) / √(Var(prediction) · SP), over the images. The signal power SP is the part
/// of the responses' variance that repeats: with N trials R, it is (Var(Σ R) − Σ Var(R)) / (N · (N − 1)). The error is
/// from a bootstrap over the images.
/// </remarks>
/// <param name="CcNorm">About 1 for a perfect model, however noisy the cell is.</param>
public sealed record NormalisedCorrelation(Estimate CcNorm)
{
    // The signal power must be this many times the SD that it would have if there were no signal.
    private const double LeastSdsOfSignalPower = 2;

    /// <summary>Scores a prediction against at least two trials each of at least four images.</summary>
    /// <param name="trials">Each image's responses. All are cut to the length of the shortest.</param>
    /// <param name="predicted">The predicted response to each image.</param>
    public static Fit<NormalisedCorrelation> Of(IReadOnlyList<double[]> trials, double[] predicted)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(predicted.Length, trials.Count);
        if (ImageDataChecks.FailureOfTrials<NormalisedCorrelation>(trials) is { } failure)
            return failure;

        var images = trials.Count;
        var trialCount = trials.Min(responses => responses.Length);
        var trialPairs = trialCount * (trialCount - 1);
        var means = ImageSetStatistics.MeanResponses(trials, trial => trial < trialCount);
        var byTrial = new double[trialCount][];
        for (var trial = 0; trial < trialCount; trial++)
            byTrial[trial] = [.. trials.Select(responses => responses[trial])];

        double SignalPower(int[] sample)
        {
            var varianceOfSum = trialCount * trialCount * ImageSetStatistics.Variance(means, sample);
            var sumOfVariances = byTrial.Sum(responses => ImageSetStatistics.Variance(responses, sample));
            return (varianceOfSum - sumOfVariances) / trialPairs;
        }

        double Score(int[] sample)
        {
            var covariance = ImageSetStatistics.Covariance(means, predicted, sample);
            return covariance / Math.Sqrt(ImageSetStatistics.Variance(predicted, sample) * SignalPower(sample));
        }

        var allImages = ImageSetStatistics.AllImages(images);
        var varianceOfOneTrial = byTrial.Average(responses => ImageSetStatistics.Variance(responses, allImages));
        var sdWithoutSignal = varianceOfOneTrial * Math.Sqrt(2.0 / (images * trialPairs));
        var hasSignal = SignalPower(allImages) > LeastSdsOfSignalPower * sdWithoutSignal;

        var score = ImageSetStatistics.Bootstrap(images, Score);
        if (!hasSignal || !double.IsFinite(score.Value + score.StandardError))
            return Fit.NoResponse<NormalisedCorrelation>("the responses do not repeat, or the prediction is constant");
        return Fit.Good(new NormalisedCorrelation(score), $"{trialCount} trials of {images} images");
    }
}
