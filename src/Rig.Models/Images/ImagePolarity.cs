using MathNet.Numerics.Statistics;

namespace Rig.Models.Images;

/// <summary>ON, OFF or ON-OFF, from the mean responses to images that are bright and dark in the field (Liu et al. 2022).</summary>
public sealed record ImagePolarity(Estimate BrightResponse, Estimate DarkResponse)
{
    private const int FewestOfEach = 5;

    public bool On => BrightResponse.Value > 2 * Math.Max(0, DarkResponse.Value);

    public bool Off => DarkResponse.Value > 2 * Math.Max(0, BrightResponse.Value);

    public bool OnOff => !On && !Off;

    public static Fit<ImagePolarity> Of(IReadOnlyList<ImageResponse> images)
    {
        if (ImageModels.Refusal<ImagePolarity>(images) is { } refusal)
            return refusal;
        var bySign = images.ToLookup(image => Math.Sign(image.Features.Mean), image => image.Response);
        int bright = bySign[1].Count(),
            dark = bySign[-1].Count();
        if (Math.Min(bright, dark) < FewestOfEach)
            return Fit.TooLittleData<ImagePolarity>(
                $"{bright} bright and {dark} dark images; each needs {FewestOfEach}"
            );
        var polarity = new ImagePolarity(Mean([.. bySign[1]]), Mean([.. bySign[-1]]));
        return polarity.BrightResponse.Lower95 > 0 || polarity.DarkResponse.Lower95 > 0
            ? Fit.Good(
                polarity,
                $"{(polarity.On ? "ON" : polarity.Off ? "OFF" : "ON-OFF")}, from {bright} bright and {dark} dark images"
            )
            : Fit.NoResponse<ImagePolarity>("neither bright nor dark images give a response above zero");
    }

    private static Estimate Mean(double[] responses) =>
        new(responses.Average(), responses.StandardDeviation() / Math.Sqrt(responses.Length))
        {
            DegreesOfFreedom = responses.Length - 1,
        };
}
