using Rig.Models.Fitting;

namespace Rig.Models.Images;

/// <summary>The blur at which responses stop resembling those to sharp images (Karamanlis and Gollisch 2021).</summary>
/// <remarks>
/// At each scale of blur, the responses to the blurred images are compared with those to the sharp ones by a
/// symmetrised R². A falling logistic curve is fitted to these, and its midpoint is the result. The error is from a
/// bootstrap over the images. A scale is the diameter of the 2σ contour of the blurring Gaussian.
/// </remarks>
/// <param name="ScaleUm">The scale at which the fitted curve is halfway down.</param>
/// <param name="Curve">
/// The measured R² at each scale, in rising order. At scale 0 it compares the sharp images' odd and even trials.
/// </param>
/// <param name="Logistic">The fitted R² as a function of the scale in µm.</param>
public sealed record BlurScale(
    Estimate ScaleUm,
    IReadOnlyList<(double ScaleUm, double R2)> Curve,
    Func<double, double> Logistic
) : IHasStoredForm
{
    private const int FewestScales = 3;
    private const double LeastReliabilityR2 = 0.1;

    // The curve's steepness times the gap between the scales around its midpoint. The upper bound keeps it from
    // falling more steeply than that spacing can show.
    private const double StartSteepnessPerGap = 3;
    private const double MostSteepnessPerGap = 8;

    // The fit may put the midpoint beyond the largest blur, by up to this factor, so that such a case is recognised.
    private const double FarthestMidpointFactor = 2;

    /// <summary>The fitted R² as a function of the scale in µm.</summary>
    public Func<double, double> Logistic
    {
        get => field ?? LogisticModel!.ResponseTo;
        init;
    } = Logistic;

    /// <summary>The numbers behind <see cref="Logistic"/>, which unlike a function can be stored.</summary>
    private ImageModel? LogisticModel { get; init; }

    /// <summary>Finds the scale from the responses to one set of images, sharp and blurred.</summary>
    /// <param name="sharp">For each sharp image, its responses in the order of the trials.</param>
    /// <param name="blurred">For three or more scales above 0, the mean response to each of those images.</param>
    /// <param name="cancellation">Stops the fit.</param>
    public static Fit<BlurScale> Of(
        IReadOnlyList<double[]> sharp,
        IReadOnlyList<(double ScaleUm, double[] Responses)> blurred,
        CancellationToken cancellation = default
    )
    {
        var reliability = ImageReliability.Of(sharp);
        if (!reliability.IsGood)
            return new Fit<BlurScale>(reliability.Verdict, Value: null, reliability.Reason);
        if (blurred.Count < FewestScales)
            return Fit.TooLittleData<BlurScale>($"{blurred.Count} scales of blur; it needs {FewestScales}");
        var reliabilityR2 = reliability.Value.SymmetrisedR2.Value;
        if (reliabilityR2 <= LeastReliabilityR2)
        {
            return Fit.NoResponse<BlurScale>(
                $"responses to the sharp images do not repeat (R² = {reliabilityR2:0.00})"
            );
        }

        var evenMeans = ImageSetStatistics.MeanResponses(sharp, int.IsEvenInteger);
        var oddMeans = ImageSetStatistics.MeanResponses(sharp, int.IsOddInteger);
        var sharpMeans = ImageSetStatistics.MeanResponses(sharp, includesTrial: _ => true);
        var levels = blurred.OrderBy(level => level.ScaleUm).ToList();
        double[] scalesUm = [0, .. levels.Select(level => level.ScaleUm)];

        double[] R2ByScale(int[] sample)
        {
            List<double> scores = [ImageSetStatistics.SymmetrisedR2(evenMeans, oddMeans, sample)];
            foreach (var level in levels)
                scores.Add(ImageSetStatistics.SymmetrisedR2(level.Responses, sharpMeans, sample));

            // R² has no lower limit as a cell falls silent, and the last point would then decide the fit.
            return [.. scores.Select(r2 => r2 > 0 ? r2 : 0)];
        }

        double TotalFall(int[] sample)
        {
            var scores = R2ByScale(sample);
            return scores[0] - scores[^1];
        }

        double MidpointUm(int[] sample) =>
            FitLogistic(scalesUm, R2ByScale(sample), cancellation)[BiLogisticParameters.OffMidpoint];

        var fallsClearly = ImageSetStatistics.Bootstrap(sharp.Count, TotalFall).Lower95 > 0;
        if (!fallsClearly)
            return Fit.TooLittleData<BlurScale>($"blur of up to {scalesUm[^1]:0} µm makes no clear difference");

        var scaleUm = ImageSetStatistics.Bootstrap(sharp.Count, MidpointUm);
        var isWithinRange = scaleUm.Value < scalesUm[^1];
        if (!isWithinRange)
            return Fit.TooLittleData<BlurScale>($"the midpoint lies beyond the largest blur, {scalesUm[^1]:0} µm");

        var measured = R2ByScale(ImageSetStatistics.AllImages(sharp.Count));
        var parameters = ImageModel.WithoutErrors(FitLogistic(scalesUm, measured, cancellation));
        var logistic = ImageModel.Ln(ImageOutput.BiLogistic, parameters);
        var result = new BlurScale(scaleUm, [.. scalesUm.Zip(measured)], logistic.ResponseTo)
        {
            LogisticModel = logistic,
        };
        return Fit.Good(result, $"{sharp.Count} images at {scalesUm.Length} scales");
    }

    /// <summary>A copy that works out its curve from numbers alone.</summary>
    public object ToStoredForm() => LogisticModel is null ? this : this with { Logistic = null! };

    /// <summary>Fits a falling logistic curve, and returns it as the parameters of a bi-logistic output.</summary>
    /// <remarks>
    /// The OFF half of a bi-logistic output is such a curve. So this fits an LN model of images, with each scale in
    /// the place of an image's mean and with the ON half held at 0.
    /// </remarks>
    private static double[] FitLogistic(double[] scalesUm, double[] r2, CancellationToken cancellation)
    {
        var points = new ImageResponse[scalesUm.Length];
        for (var i = 0; i < points.Length; i++)
            points[i] = new ImageResponse(new ImageFeatures(Mean: scalesUm[i], SpatialContrast: 0), r2[i]);

        var highest = r2.Max();
        var lowest = r2.Min();
        var pastHalfway = Math.Max(1, Array.FindIndex(r2, value => value <= (highest + lowest) / 2));
        var gapUm = scalesUm[pastHalfway] - scalesUm[pastHalfway - 1];
        var midpointUm = scalesUm[pastHalfway] - (gapUm / 2);
        var largestUm = scalesUm[^1];

        var start = Falling(baseline: lowest, height: highest - lowest, StartSteepnessPerGap / gapUm, midpointUm);
        var lower = Falling(baseline: 0, height: 0, steepness: 1 / largestUm, midpointUm: 0);
        var upper = Falling(baseline: 1, height: 1, MostSteepnessPerGap / gapUm, FarthestMidpointFactor * largestUm);
        var problem = new ImageModelProblem(ImageOutput.BiLogistic, points);
        return LevenbergMarquardt.Minimise(problem, start, lower, upper, cancellation).Parameters;
    }

    private static double[] Falling(double baseline, double height, double steepness, double midpointUm) =>
        BiLogisticParameters.Pack(baseline, on: default, off: new LogisticLobe(height, steepness, midpointUm));
}
