namespace Rig.Models.Images;

/// <summary>Whether responses to images repeat (Karamanlis and Gollisch 2021).</summary>
/// <param name="SymmetrisedR2">Between the means of odd and even trials.</param>
/// <param name="DriftCorrelation">Between the means of the first and the last half of the trials.</param>
public sealed record ImageReliability(Estimate SymmetrisedR2, Estimate DriftCorrelation)
{
    /// <summary>The paper's test for including a cell.</summary>
    public bool IsReliable => SymmetrisedR2.Value >= 0.5 && DriftCorrelation.Value >= 0.7;

    /// <param name="trials">Each image's responses in the order shown. All are cut to the length of the shortest.</param>
    public static Fit<ImageReliability> Of(IReadOnlyList<double[]> trials)
    {
        if (Refusal<ImageReliability>(trials) is { } refusal)
            return refusal;
        var count = trials.Min(image => image.Length);
        double[] Means(Func<int, bool> chosen) => OverImages.Means(trials, trial => trial < count && chosen(trial));
        double[] odd = Means(trial => trial % 2 == 0),
            even = Means(trial => trial % 2 == 1);
        if (!OverImages.Vary(odd) || !OverImages.Vary(even))
            return Fit.NoResponse<ImageReliability>("the response is the same to every image");
        double[] early = Means(trial => trial < count / 2),
            late = Means(trial => trial >= count - (count / 2));
        var reliability = new ImageReliability(
            OverImages.Bootstrap(trials.Count, picks => OverImages.SymmetrisedR2(odd, even, picks)),
            OverImages.Bootstrap(trials.Count, picks => OverImages.Correlation(early, late, picks))
        );
        return Fit.Good(reliability, $"{count} trials of {trials.Count} images");
    }

    internal static Fit<T>? Refusal<T>(IReadOnlyList<double[]> trials)
        where T : class
    {
        if (trials.Count < 4 || trials.Any(image => image.Length < 2))
            return Fit.TooLittleData<T>("it needs at least 4 images, and 2 trials of each");
        return trials.All(image => image.All(double.IsFinite))
            ? null
            : Fit.TooLittleData<T>("some responses are not numbers");
    }
}
