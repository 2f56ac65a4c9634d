namespace Rig.Models.Images;

/// <summary>The smoothing of images at which their spatial contrast best predicts a cell (Liu et al. 2022).</summary>
/// <remarks>
/// Detail finer than a cell's subunits adds to an image's spatial contrast but not to the response, so the best
/// smoothing is about a subunit's size. The spatial contrast model is cross-validated at each scale, and a parabola
/// through the best score and its neighbours places the peak. The error is from a bootstrap over the images.
/// </remarks>
/// <param name="ScaleUm">The best scale, as 3σ of the smoothing Gaussian.</param>
/// <param name="LnR2">The LN model's held-out R², for comparison.</param>
/// <param name="Curve">The spatial contrast model's held-out R² at each scale.</param>
public sealed record SmoothingScale(Estimate ScaleUm, double LnR2, IReadOnlyList<(double ScaleUm, double R2)> Curve)
{
    private const int FewestScales = 3;

    /// <summary>Finds the best scale.</summary>
    /// <param name="images">The sharp images' features and responses. Their means are used at every scale.</param>
    /// <param name="scalesUm">Three or more scales of smoothing, in rising order.</param>
    /// <param name="contrasts">For each scale, the spatial contrast of each image once it is smoothed.</param>
    /// <param name="cancellation">Stops the fits.</param>
    public static Fit<SmoothingScale> Of(
        IReadOnlyList<ImageResponse> images,
        IReadOnlyList<double> scalesUm,
        IReadOnlyList<double[]> contrasts,
        CancellationToken cancellation = default
    )
    {
        if (scalesUm.Count < FewestScales)
            return Fit.TooLittleData<SmoothingScale>($"{scalesUm.Count} scales; it needs {FewestScales}");

        var heldOutByScale = new List<HeldOutImages>();
        foreach (var smoothedContrasts in contrasts)
        {
            var smoothed = WithSpatialContrasts(images, smoothedContrasts);
            var heldOut = ImageModels.CrossValidate(smoothed, ImageOutput.Softplus, cancellation: cancellation);
            if (!heldOut.IsGood)
                return new Fit<SmoothingScale>(heldOut.Verdict, Value: null, heldOut.Reason);
            heldOutByScale.Add(heldOut.Value);
        }

        var best = heldOutByScale.MaxBy(heldOut => heldOut.ScR2.Value)!;
        double[] measured = [.. images.Select(image => image.Response)];
        double R2(double[] predicted, int[] sample) => ImageSetStatistics.R2(predicted, measured, sample);
        double GainOverLn(int[] sample) => R2(best.ScPredictions, sample) - R2(best.LnPredictions, sample);
        double BestScaleUm(int[] sample) =>
            Peak(scalesUm, [.. heldOutByScale.Select(heldOut => R2(heldOut.ScPredictions, sample))]);

        var beatsLn = ImageSetStatistics.Bootstrap(images.Count, GainOverLn).Lower95 > 0;
        if (!beatsLn)
            return Fit.NoResponse<SmoothingScale>("spatial contrast does not improve the prediction at any scale");
        if (ReferenceEquals(best, heldOutByScale[^1]))
            return Fit.TooLittleData<SmoothingScale>($"the prediction still improves at {scalesUm[^1]:0} µm");

        var scaleUm = ImageSetStatistics.Bootstrap(images.Count, BestScaleUm);
        var scores = heldOutByScale.Select(heldOut => heldOut.ScR2.Value);
        var result = new SmoothingScale(scaleUm, best.LnR2.Value, [.. scalesUm.Zip(scores)]);
        return Fit.Good(result, $"{images.Count} images");
    }

    /// <summary>
    /// The scale at the vertex of the parabola through the highest score and its two neighbours. If the highest score
    /// is the first or the last, it is that score's own scale.
    /// </summary>
    internal static double Peak(IReadOnlyList<double> scalesUm, double[] scores)
    {
        var top = Array.IndexOf(scores, scores.Max());
        if (top == 0 || top == scores.Length - 1)
            return scalesUm[top];

        var beforeUm = scalesUm[top - 1];
        var topUm = scalesUm[top];
        var afterUm = scalesUm[top + 1];
        var riseBefore = (scores[top] - scores[top - 1]) / (topUm - beforeUm);
        var fallAfter = (scores[top] - scores[top + 1]) / (afterUm - topUm);

        // The parabola has those two slopes at the middles of the two intervals, and its slope changes linearly.
        return (beforeUm + topUm + ((afterUm - beforeUm) * riseBefore / (riseBefore + fallAfter))) / 2;
    }

    private static ImageResponse[] WithSpatialContrasts(IReadOnlyList<ImageResponse> images, double[] contrasts)
    {
        var changed = new ImageResponse[images.Count];
        for (var i = 0; i < changed.Length; i++)
            changed[i] = images[i] with { Features = new ImageFeatures(images[i].Features.Mean, contrasts[i]) };
        return changed;
    }
}
