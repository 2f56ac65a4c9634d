namespace Rig.Models.Images;

/// <summary>How the response differs with spatial contrast between images of nearly the same mean (Karamanlis and Gollisch 2021).</summary>
/// <param name="Slope">In largest responses for each unit of spatial contrast.</param>
/// <param name="Pairs">The differences within each pair, with the response as a share of the largest.</param>
public sealed record SpatialContrastSensitivity(
    Estimate Slope,
    double Intercept,
    IReadOnlyList<(double Contrast, double Response)> Pairs
)
{
    /// <summary>The slope differs from 0 at the 5% level.</summary>
    public bool IsSensitive => Slope.Lower95 > 0 || Slope.Upper95 < 0;

    public static Fit<SpatialContrastSensitivity> Of(IReadOnlyList<ImageResponse> images)
    {
        if (ImageModels.Refusal<SpatialContrastSensitivity>(images) is { } refusal)
            return refusal;
        var largest = images.Max(image => Math.Abs(image.Response));
        var pairs = images
            .OrderBy(image => image.Features.Mean)
            .Chunk(2)
            .Where(pair => pair.Length == 2)
            .Select(pair =>
                (
                    X: pair[1].Features.SpatialContrast - pair[0].Features.SpatialContrast,
                    Y: (pair[1].Response - pair[0].Response) / largest
                )
            )
            .ToList();
        double[] x = [.. pairs.Select(pair => pair.X)],
            y = [.. pairs.Select(pair => pair.Y)];
        if (!OverImages.Vary(x))
            return Fit.TooLittleData<SpatialContrastSensitivity>("the pairs do not differ in spatial contrast");
        var (intercept, slope) = MathNet.Numerics.Fit.Line(x, y);
        var (middle, freedom) = (x.Average(), pairs.Count - 2);
        var scatter = pairs.Sum(pair => Math.Pow(pair.Y - intercept - (slope * pair.X), 2)) / freedom;
        var estimate = new Estimate(slope, Math.Sqrt(scatter / x.Sum(value => Math.Pow(value - middle, 2))))
        {
            DegreesOfFreedom = freedom,
        };
        return Fit.Good(new SpatialContrastSensitivity(estimate, intercept, pairs), $"{pairs.Count} pairs of images");
    }
}
