using MathNet.Numerics.Statistics;

namespace Rig.Models.Images;

/// <summary>Whether a cell is ON, OFF or ON-OFF, from its responses to flashed images (Liu et al. 2022).</summary>
/// <remarks>An image is bright or dark by the sign of its mean contrast in the cell's field.</remarks>
/// <param name="BrightResponse">The mean response to the bright images.</param>
/// <param name="DarkResponse">The mean response to the dark images.</param>
public sealed record ImagePolarity(Estimate BrightResponse, Estimate DarkResponse)
{
    private const int FewestOfEach = 5;
    private const double PreferenceRatio = 2;

    /// <summary>True if the response to bright images is positive, and over twice that to dark ones.</summary>
    public bool On => BrightResponse.Value > PreferenceRatio * Math.Max(0, DarkResponse.Value);

    /// <summary>True if the response to dark images is positive, and over twice that to bright ones.</summary>
    public bool Off => DarkResponse.Value > PreferenceRatio * Math.Max(0, BrightResponse.Value);

    /// <summary>True if the cell is neither <see cref="On"/> nor <see cref="Off"/>.</summary>
    public bool OnOff => !On && !Off;

    /// <summary>Compares the two kinds of image. It needs 20 images, with at least five of each kind.</summary>
    public static Fit<ImagePolarity> Of(IReadOnlyList<ImageResponse> images)
    {
        if (ImageDataChecks.FailureOfResponses<ImagePolarity>(images) is { } failure)
            return failure;

        double[] bright = [.. images.Where(image => image.Features.Mean > 0).Select(image => image.Response)];
        double[] dark = [.. images.Where(image => image.Features.Mean < 0).Select(image => image.Response)];
        var imagesText = $"{bright.Length} bright and {dark.Length} dark images";
        if (bright.Length < FewestOfEach || dark.Length < FewestOfEach)
            return Fit.TooLittleData<ImagePolarity>($"{imagesText}; each needs {FewestOfEach}");

        var polarity = new ImagePolarity(Mean(bright), Mean(dark));
        var responds = polarity.BrightResponse.Lower95 > 0 || polarity.DarkResponse.Lower95 > 0;
        if (!responds)
            return Fit.NoResponse<ImagePolarity>("neither bright nor dark images give a response above zero");
        return Fit.Good(polarity, $"{polarity.DescribeKind()}, from {imagesText}");
    }

    private static Estimate Mean(double[] responses)
    {
        var error = responses.StandardDeviation() / Math.Sqrt(responses.Length);
        return new Estimate(responses.Average(), error) { DegreesOfFreedom = responses.Length - 1 };
    }

    private string DescribeKind()
    {
        if (On)
            return "ON";
        return Off ? "OFF" : "ON-OFF";
    }
}
