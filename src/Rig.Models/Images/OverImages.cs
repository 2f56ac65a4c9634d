using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using Rig.Core.Generators;

namespace Rig.Models.Images;

/// <summary>Statistics over a set of images.</summary>
internal static class OverImages
{
    private const int Resamples = 50;

    /// <summary>A statistic of the images with the given indices, with its error from a seeded bootstrap.</summary>
    public static Estimate Bootstrap(int images, Func<int[], double> statistic)
    {
        var (random, picks, values) = (
            new SeededRandom(images),
            Enumerable.Range(0, images).ToArray(),
            new double[Resamples]
        );
        var value = statistic(picks);
        for (var resample = 0; resample < Resamples; resample++)
        {
            for (var i = 0; i < images; i++)
                picks[i] = random.Below(images);
            values[resample] = statistic(picks);
        }
        return new(value, values.Where(double.IsFinite).StandardDeviation())
        {
            DegreesOfFreedom = Math.Min(Resamples, images) - 1,
        };
    }

    /// <summary>With the number of images as divisor.</summary>
    public static double Covariance(double[] x, double[] y, int[] picks)
    {
        // Taking off the first values makes a constant's variance exactly 0.
        double firstX = x[picks[0]],
            firstY = y[picks[0]],
            sumX = 0,
            sumY = 0,
            products = 0;
        foreach (var i in picks)
        {
            sumX += x[i] - firstX;
            sumY += y[i] - firstY;
            products += (x[i] - firstX) * (y[i] - firstY);
        }
        return (products - (sumX * sumY / picks.Length)) / picks.Length;
    }

    /// <summary>0 if either is constant.</summary>
    public static double Correlation(double[] x, double[] y, int[] picks) =>
        Covariance(x, x, picks) * Covariance(y, y, picks) is > 0 and var product
            ? Covariance(x, y, picks) / Math.Sqrt(product)
            : 0;

    public static double R2(double[] predicted, double[] measured, int[] picks) =>
        Math.Pow(Math.Max(0, Correlation(predicted, measured, picks)), 2);

    /// <summary>The mean of the coefficients of determination of each by the other; not finite if either is constant.</summary>
    public static double SymmetrisedR2(double[] x, double[] y, int[] picks)
    {
        var squares = 0.0;
        foreach (var i in picks)
            squares += (x[i] - y[i]) * (x[i] - y[i]);
        return 1 - (squares / picks.Length / 2 * ((1 / Covariance(x, x, picks)) + (1 / Covariance(y, y, picks))));
    }

    /// <summary>Each image's mean over the trials with a chosen index.</summary>
    public static double[] Means(IReadOnlyList<double[]> trials, Func<int, bool> chosen) =>
        [.. trials.Select(image => image.Where((_, trial) => chosen(trial)).Average())];

    public static bool Vary(double[] values) =>
        TensorPrimitives.Max<double>(values) - TensorPrimitives.Min<double>(values) > 1e-9;
}
