using MathNet.Numerics.Statistics;

namespace Rig.Models.Images;

/// <summary>Where the fit of an output nonlinearity starts, and the bounds that it must stay within.</summary>
/// <remarks>
/// The images are sorted by their mean contrast, and the start is taken from the responses to the darkest, middle and
/// brightest thirds. Steepness is set and bounded relative to the SD of the means, so that the curve is neither flat
/// nor a step over the range of the data.
/// </remarks>
/// <param name="Start">The first guess at each parameter, in the order that <see cref="ImageOutput"/> gives.</param>
/// <param name="Lower">The least value of each parameter.</param>
/// <param name="Upper">The greatest value of each parameter.</param>
internal sealed record OutputGuess(double[] Start, double[] Lower, double[] Upper)
{
    // Keeps a spread of 0 from being divided by.
    private const double LeastSpread = 1e-9;

    // The softplus's sharpness times the SD of the means.
    private const double StartSharpness = 2;
    private const double LeastSharpness = 0.02;
    private const double MostSharpness = 20;

    // Over one SD of the means, the softplus starts by rising at least this share of the responses' range. The
    // logarithm of its gain may then move this far down or up.
    private const double LeastStartRiseShare = 0.05;
    private const double MostLogGainFall = 10;
    private const double MostLogGainRise = 5;

    // A logistic lobe's steepness times the SD of the means.
    private const double StartSteepness = 3;
    private const double LeastSteepness = 0.5;
    private const double MostSteepness = 10;

    // A lobe's height as a share of the responses' range, and how far its midpoint may lie outside the means.
    private const double LeastStartHeightShare = 0.02;
    private const double MostHeightShare = 3;
    private const double MidpointMarginSds = 3;

    /// <summary>Makes a guess from the responses to at least three images.</summary>
    public static OutputGuess For(ImageOutput output, ImageResponse[] images)
    {
        var data = new SortedResponses(images);
        return output == ImageOutput.Softplus ? ForSoftplus(data) : ForBiLogistic(data);
    }

    private static OutputGuess ForSoftplus(SortedResponses data)
    {
        var rise = Math.Max(Math.Abs(data.BrightResponse - data.DarkResponse), LeastStartRiseShare * data.Range);
        var logGain = Math.Log(rise / data.SdOfMeans);

        // The sharpness keeps its sign, so the data decide at the start whether the cell is ON or OFF.
        var sign = Correlation.Pearson(data.Means, data.Responses) < 0 ? -1 : 1;
        var sharpness = sign * StartSharpness / data.SdOfMeans;
        var bluntest = sign * LeastSharpness / data.SdOfMeans;
        var sharpest = sign * MostSharpness / data.SdOfMeans;

        return new OutputGuess(
            SoftplusParameters.Pack(logGain, sharpness, threshold: data.MedianMean),
            SoftplusParameters.Pack(logGain - MostLogGainFall, Math.Min(bluntest, sharpest), double.NegativeInfinity),
            SoftplusParameters.Pack(logGain + MostLogGainRise, Math.Max(bluntest, sharpest), double.PositiveInfinity)
        );
    }

    private static OutputGuess ForBiLogistic(SortedResponses data)
    {
        var sd = data.SdOfMeans;
        var baseline = Math.Min(data.MiddleResponse, Math.Min(data.DarkResponse, data.BrightResponse));

        // Each outer third of the images is taken to lie about its lobe's midpoint, where it has half its height.
        double Height(double response) => Math.Max(2 * (response - baseline), LeastStartHeightShare * data.Range);
        var on = new LogisticLobe(Height(data.BrightResponse), StartSteepness / sd, data.MedianMean + sd);
        var off = new LogisticLobe(Height(data.DarkResponse), StartSteepness / sd, data.MedianMean - sd);

        var margin = MidpointMarginSds * sd;
        var least = new LogisticLobe(Height: 0, LeastSteepness / sd, data.Means[0] - margin);
        var most = new LogisticLobe(MostHeightShare * data.Range, MostSteepness / sd, data.Means[^1] + margin);
        var leastBaseline = Math.Min(0, data.Responses.Min());

        return new OutputGuess(
            BiLogisticParameters.Pack(baseline, on, off),
            BiLogisticParameters.Pack(leastBaseline, on: least, off: least),
            BiLogisticParameters.Pack(baseline: double.PositiveInfinity, on: most, off: most)
        );
    }

    /// <summary>The images' means and responses, from the darkest image to the brightest.</summary>
    private sealed class SortedResponses
    {
        public SortedResponses(ImageResponse[] images)
        {
            Means = Array.ConvertAll(images, image => image.Features.Mean);
            Responses = Array.ConvertAll(images, image => image.Response);
            Array.Sort(Means, Responses);

            var third = images.Length / 3;
            DarkResponse = Responses[..third].Average();
            MiddleResponse = Responses[third..^third].Average();
            BrightResponse = Responses[^third..].Average();
            Range = Math.Max(LeastSpread, Responses.Max() - Responses.Min());

            MedianMean = Means[Means.Length / 2];
            SdOfMeans = Math.Max(LeastSpread, Means.StandardDeviation());
        }

        public double[] Means { get; }

        public double[] Responses { get; }

        public double DarkResponse { get; }

        public double MiddleResponse { get; }

        public double BrightResponse { get; }

        /// <summary>The largest response less the smallest.</summary>
        public double Range { get; }

        public double MedianMean { get; }

        public double SdOfMeans { get; }
    }
}
