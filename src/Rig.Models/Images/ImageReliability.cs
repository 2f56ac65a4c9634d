namespace Rig.Models.Images;

/// <summary>Whether a cell's responses to flashed images repeat (Karamanlis and Gollisch 2021).</summary>
/// <remarks>
/// The trials are split in two, and the halves' mean responses are compared over the images. Alternate trials show the
/// effect of noise, and early against late trials that of drift. Errors are from a bootstrap over the images.
/// </remarks>
/// <param name="SymmetrisedR2">How well the means of the odd and of the even trials predict each other.</param>
/// <param name="DriftCorrelation">The correlation of the means of the first and the last half of the trials.</param>
public sealed record ImageReliability(Estimate SymmetrisedR2, Estimate DriftCorrelation)
{
    private const double LeastR2 = 0.5;
    private const double LeastDriftCorrelation = 0.7;

    /// <summary>The paper's test for keeping a cell: an R² of at least 0.5, and a correlation of 0.7.</summary>
    public bool IsReliable => SymmetrisedR2.Value >= LeastR2 && DriftCorrelation.Value >= LeastDriftCorrelation;

    /// <summary>Measures both, from at least two trials each of at least four images.</summary>
    /// <param name="trials">Each image's responses in the order shown. All are cut to the shortest's length.</param>
    public static Fit<ImageReliability> Of(IReadOnlyList<double[]> trials)
    {
        if (ImageDataChecks.FailureOfTrials<ImageReliability>(trials) is { } failure)
            return failure;

        var images = trials.Count;
        var trialCount = trials.Min(responses => responses.Length);
        double[] MeansOf(Func<int, bool> includesTrial) =>
            ImageSetStatistics.MeanResponses(trials, trial => trial < trialCount && includesTrial(trial));

        var even = MeansOf(int.IsEvenInteger);
        var odd = MeansOf(int.IsOddInteger);
        if (!ImageSetStatistics.Vary(even) || !ImageSetStatistics.Vary(odd))
            return Fit.NoResponse<ImageReliability>("the response is the same to every image");

        // With an odd number of trials, the middle one is in neither half.
        var half = trialCount / 2;
        var early = MeansOf(trial => trial < half);
        var late = MeansOf(trial => trial >= trialCount - half);

        var r2 = ImageSetStatistics.Bootstrap(images, sample => ImageSetStatistics.SymmetrisedR2(even, odd, sample));
        var drift = ImageSetStatistics.Bootstrap(images, sample => ImageSetStatistics.Correlation(early, late, sample));
        return Fit.Good(new ImageReliability(r2, drift), $"{trialCount} trials of {images} images");
    }
}
