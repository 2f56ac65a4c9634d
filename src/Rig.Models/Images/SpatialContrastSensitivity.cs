namespace Rig.Models.Images;

/// <summary>
/// How a cell's response changes with spatial contrast, between images of nearly the same mean (Karamanlis and
/// Gollisch 2021).
/// </summary>
/// <remarks>
/// The images are sorted by their mean contrast in the field, and neighbours are paired. A line is then fitted to the
/// difference in response within each pair, against the difference in spatial contrast. Responses are taken as shares
/// of the cell's largest.
/// </remarks>
/// <param name="Slope">The change in that share for each unit of spatial contrast; 0 for a linear cell.</param>
/// <param name="Intercept">The line's difference in response where a pair has equal spatial contrasts.</param>
/// <param name="Pairs">The two differences within each pair, as the brighter image less the darker.</param>
public sealed record SpatialContrastSensitivity(
    Estimate Slope,
    double Intercept,
    IReadOnlyList<(double Contrast, double Response)> Pairs
)
{
    private const int LineParameters = 2;

    /// <summary>True if the slope differs from 0 at the 5% level.</summary>
    public bool IsSensitive => Slope.Lower95 > 0 || Slope.Upper95 < 0;

    /// <summary>Fits the line to at least 20 images. If their number is odd, the brightest is left out.</summary>
    public static Fit<SpatialContrastSensitivity> Of(IReadOnlyList<ImageResponse> images)
    {
        if (ImageDataChecks.FailureOfResponses<SpatialContrastSensitivity>(images) is { } failure)
            return failure;

        var pairs = DifferencesWithinPairs(images);
        double[] contrasts = [.. pairs.Select(pair => pair.Contrast)];
        double[] responses = [.. pairs.Select(pair => pair.Response)];
        if (!ImageSetStatistics.Vary(contrasts))
            return Fit.TooLittleData<SpatialContrastSensitivity>("the pairs do not differ in spatial contrast");

        var (intercept, slope) = MathNet.Numerics.Fit.Line(contrasts, responses);
        var freedom = pairs.Count - LineParameters;
        var squaredResiduals = pairs.Sum(pair => Math.Pow(pair.Response - intercept - (slope * pair.Contrast), 2));
        var meanContrast = contrasts.Average();
        var squaredDeviations = contrasts.Sum(contrast => Math.Pow(contrast - meanContrast, 2));
        var slopeError = Math.Sqrt(squaredResiduals / freedom / squaredDeviations);

        var estimate = new Estimate(slope, slopeError) { DegreesOfFreedom = freedom };
        return Fit.Good(new SpatialContrastSensitivity(estimate, intercept, pairs), $"{pairs.Count} pairs of images");
    }

    private static List<(double Contrast, double Response)> DifferencesWithinPairs(IReadOnlyList<ImageResponse> images)
    {
        var largestResponse = images.Max(image => Math.Abs(image.Response));
        var sorted = images.OrderBy(image => image.Features.Mean).ToList();

        var pairs = new List<(double Contrast, double Response)>();
        for (var i = 0; i + 1 < sorted.Count; i += 2)
        {
            var darker = sorted[i];
            var brighter = sorted[i + 1];
            var contrast = brighter.Features.SpatialContrast - darker.Features.SpatialContrast;
            var response = (brighter.Response - darker.Response) / largestResponse;
            pairs.Add((contrast, response));
        }
        return pairs;
    }
}
