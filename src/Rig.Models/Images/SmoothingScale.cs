namespace Rig.Models.Images;

/// <summary>The smoothing of the images at which spatial contrast predicts best: about a subunit's size (Liu et al. 2022).</summary>
/// <param name="ScaleUm">3σ of the smoothing Gaussian.</param>
/// <param name="Curve">The spatial contrast model's held-out R² at each scale.</param>
public sealed record SmoothingScale(Estimate ScaleUm, double LnR2, IReadOnlyList<(double ScaleUm, double R2)> Curve)
{
    /// <param name="scalesUm">Rising.</param>
    /// <param name="contrasts">For each scale, the spatial contrast of each image once smoothed. Means stay those of the sharp images.</param>
    public static Fit<SmoothingScale> Of(
        IReadOnlyList<ImageResponse> images,
        IReadOnlyList<double> scalesUm,
        IReadOnlyList<double[]> contrasts,
        CancellationToken cancellation = default
    )
    {
        if (scalesUm.Count < 3)
            return Fit.TooLittleData<SmoothingScale>($"{scalesUm.Count} scales; it needs 3");
        var scores = new List<HeldOutImages>();
        foreach (var contrast in contrasts)
        {
            var smoothed = images.Select((image, i) => image with { Features = new(image.Features.Mean, contrast[i]) });
            var score = ImageModels.CrossValidate([.. smoothed], ImageOutput.Softplus, cancellation: cancellation);
            if (!score.IsGood)
                return new(score.Verdict, null, score.Reason);
            scores.Add(score.Value);
        }
        double[] measured = [.. images.Select(image => image.Response)];
        var best = scores.MaxBy(score => score.ScR2.Value)!;
        var gain = OverImages.Bootstrap(images.Count, picks =>
            OverImages.R2(best.ScPredictions, measured, picks) - OverImages.R2(best.LnPredictions, measured, picks)
        );
        if (!(gain.Lower95 > 0))
            return Fit.NoResponse<SmoothingScale>("spatial contrast does not improve the prediction at any scale");
        if (ReferenceEquals(best, scores[^1]))
            return Fit.TooLittleData<SmoothingScale>($"the prediction still improves at {scalesUm[^1]:0} µm");
        var scale = OverImages.Bootstrap(images.Count, picks =>
            Peak(scalesUm, [.. scores.Select(score => OverImages.R2(score.ScPredictions, measured, picks))])
        );
        return Fit.Good(
            new SmoothingScale(scale, best.LnR2.Value, [.. scalesUm.Zip(scores.Select(score => score.ScR2.Value))]),
            $"{images.Count} images"
        );
    }

    /// <summary>The vertex of the parabola through the highest point and its neighbours; an end, if that is highest.</summary>
    internal static double Peak(IReadOnlyList<double> x, double[] y)
    {
        var top = Array.IndexOf(y, y.Max());
        if (top == 0 || top == y.Length - 1)
            return x[top];
        double rise = (y[top] - y[top - 1]) / (x[top] - x[top - 1]),
            fall = (y[top] - y[top + 1]) / (x[top + 1] - x[top]);
        return (x[top - 1] + x[top] + ((x[top + 1] - x[top - 1]) * rise / (rise + fall))) / 2;
    }
}
