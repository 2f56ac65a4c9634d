using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using Rig.Core.Generators;

namespace Rig.Models.Images;

/// <summary>Statistics of values that have one entry for each image of a set.</summary>
/// <remarks>
/// Most of them take a sample: the indices of the images to use, in which an image may appear more than once.
/// <see cref="Bootstrap"/> works out a statistic for all the images, and then for 50 samples drawn with replacement.
/// Their scatter is its standard error.
/// </remarks>
internal static class ImageSetStatistics
{
    private const int Resamples = 50;

    // Values that span no more than this differ only by rounding.
    private const double NegligibleRange = 1e-9;

    /// <summary>The sample that has every image once.</summary>
    public static int[] AllImages(int images) => [.. Enumerable.Range(0, images)];

    /// <summary>A statistic of all the images, with its error from a seeded bootstrap.</summary>
    /// <param name="images">The number of images.</param>
    /// <param name="statistic">Works on one sample. Results that are not finite are left out of the error.</param>
    public static Estimate Bootstrap(int images, Func<int[], double> statistic)
    {
        var sample = AllImages(images);
        var value = statistic(sample);

        var random = new SeededRandom(seed: images);
        var resampled = new double[Resamples];
        for (var resample = 0; resample < Resamples; resample++)
        {
            for (var i = 0; i < images; i++)
                sample[i] = random.Below(images);
            resampled[resample] = statistic(sample);
        }

        var error = resampled.Where(double.IsFinite).StandardDeviation();
        return new Estimate(value, error) { DegreesOfFreedom = Math.Min(Resamples, images) - 1 };
    }

    /// <summary>The covariance over a sample, with the sample's size as the divisor.</summary>
    public static double Covariance(double[] first, double[] second, int[] sample)
    {
        // Measuring from one of the values makes a constant's variance exactly 0.
        var firstOrigin = first[sample[0]];
        var secondOrigin = second[sample[0]];

        var firstSum = 0.0;
        var secondSum = 0.0;
        var sumOfProducts = 0.0;
        foreach (var image in sample)
        {
            var firstValue = first[image] - firstOrigin;
            var secondValue = second[image] - secondOrigin;
            firstSum += firstValue;
            secondSum += secondValue;
            sumOfProducts += firstValue * secondValue;
        }
        return (sumOfProducts - (firstSum * secondSum / sample.Length)) / sample.Length;
    }

    /// <summary>The variance over a sample, with the sample's size as the divisor.</summary>
    public static double Variance(double[] values, int[] sample) => Covariance(values, values, sample);

    /// <summary>Pearson's correlation over a sample; 0 if either set of values is constant.</summary>
    public static double Correlation(double[] first, double[] second, int[] sample)
    {
        var productOfVariances = Variance(first, sample) * Variance(second, sample);
        return productOfVariances > 0 ? Covariance(first, second, sample) / Math.Sqrt(productOfVariances) : 0;
    }

    /// <summary>The squared correlation over a sample; 0 if the correlation is negative.</summary>
    public static double R2(double[] predicted, double[] measured, int[] sample) =>
        Math.Pow(Math.Max(0, Correlation(predicted, measured, sample)), 2);

    /// <summary>
    /// The mean of two coefficients of determination, with each set of values as the prediction of the other. It is
    /// not finite if either is constant.
    /// </summary>
    public static double SymmetrisedR2(double[] first, double[] second, int[] sample)
    {
        var sumOfSquares = 0.0;
        foreach (var image in sample)
        {
            var difference = first[image] - second[image];
            sumOfSquares += difference * difference;
        }

        var meanSquare = sumOfSquares / sample.Length;
        var summedInverseVariances = (1 / Variance(first, sample)) + (1 / Variance(second, sample));
        return 1 - (meanSquare / 2 * summedInverseVariances);
    }

    /// <summary>Each image's mean response over some of its trials.</summary>
    /// <param name="trials">For each image, the response in each trial.</param>
    /// <param name="includesTrial">Says whether to use the trial with a given index, counted from 0.</param>
    public static double[] MeanResponses(IReadOnlyList<double[]> trials, Func<int, bool> includesTrial)
    {
        var means = new double[trials.Count];
        for (var image = 0; image < means.Length; image++)
            means[image] = trials[image].Where((_, trial) => includesTrial(trial)).Average();
        return means;
    }

    /// <summary>Whether values differ from each other by more than rounding.</summary>
    public static bool Vary(double[] values) =>
        TensorPrimitives.Max<double>(values) - TensorPrimitives.Min<double>(values) > NegligibleRange;
}
