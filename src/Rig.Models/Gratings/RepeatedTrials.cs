using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Rig.Core.Generators;

namespace Rig.Models.Gratings;

/// <summary>Statistics of trials that are grouped by stimulus, with at least two in each group.</summary>
/// <remarks>
/// A bootstrap draws trials from each group with replacement, and works out the statistics again from the means of
/// those drawn; their scatter over 100 such resamples is the standard error. Resamples and shuffles have fixed seeds,
/// so the same trials always give the same result.
/// </remarks>
internal static class RepeatedTrials
{
    /// <summary>The p value below which an effect counts as real.</summary>
    public const double SignificanceLevel = 0.01;

    private const int Resamples = 100;

    // Means whose variance is below this share of their square differ only by rounding.
    private const double NegligibleRelativeVariance = 1e-18;

    /// <summary>Whether the groups' means differ significantly, by a one-way analysis of variance.</summary>
    public static bool MeansDiffer(IReadOnlyList<double[]> groups)
    {
        var trials = groups.Sum(group => group.Length);
        var mean = groups.Sum(group => group.Sum()) / trials;
        var squaresBetween = groups.Sum(group => group.Length * Math.Pow(group.Average() - mean, 2));
        var squaresWithin = groups.Sum(group => (group.Length - 1) * group.Variance());

        var exceedsRounding = squaresBetween > NegligibleRelativeVariance * trials * mean * mean;
        if (!exceedsRounding || !double.IsFinite(squaresBetween + squaresWithin))
            return false;
        if (squaresWithin == 0)
            return true;

        var freedomBetween = groups.Count - 1;
        var freedomWithin = trials - groups.Count;
        var varianceRatio = squaresBetween / freedomBetween / (squaresWithin / freedomWithin);
        var pValue = 1 - FisherSnedecor.CDF(freedomBetween, freedomWithin, varianceRatio);
        return pValue < SignificanceLevel;
    }

    /// <summary>Regroups time courses of one length: for each bin, its value in every trial.</summary>
    public static double[][] GroupByBin(IReadOnlyList<double[]> courses)
    {
        var groups = new double[courses[0].Length][];
        for (var bin = 0; bin < groups.Length; bin++)
            groups[bin] = [.. courses.Select(course => course[bin])];
        return groups;
    }

    /// <summary>The mean of each bin over time courses of one length.</summary>
    public static double[] MeanCourse(IReadOnlyList<double[]> courses)
    {
        var mean = new double[courses[0].Length];
        foreach (var course in courses)
            TensorPrimitives.Add<double>(mean, course, mean);
        TensorPrimitives.Divide(mean, courses.Count, mean);
        return mean;
    }

    /// <summary>Statistics of the groups' mean responses, with errors from a bootstrap.</summary>
    /// <param name="groups">For each stimulus, the response in each trial.</param>
    /// <param name="statistics">Takes one mean for each group, and returns the numbers to be estimated.</param>
    /// <returns>An estimate of each of those numbers, in the same order.</returns>
    public static Estimate[] Bootstrap(IReadOnlyList<double[]> groups, Func<double[], double[]> statistics) =>
        Bootstrap(groups, meanOf: trials => trials.Average(), statistics);

    /// <summary>The same bootstrap, where each trial, and so each group's mean, is a time course.</summary>
    public static Estimate[] Bootstrap(IReadOnlyList<double[][]> groups, Func<double[][], double[]> statistics) =>
        Bootstrap(groups, meanOf: MeanCourse, statistics);

    /// <summary>Shuffles the trials among the groups many times, for a permutation test.</summary>
    /// <returns>The groups' means after each shuffle. The next shuffle overwrites the same array.</returns>
    public static IEnumerable<double[]> ShuffledMeans(IReadOnlyList<double[]> groups, int shuffles)
    {
        double[] pool = [.. groups.SelectMany(group => group)];
        int[] groupSizes = [.. groups.Select(group => group.Length)];
        var means = new double[groups.Count];
        var random = new SeededRandom(seed: 2);
        for (var shuffle = 0; shuffle < shuffles; shuffle++)
        {
            Shuffle(pool, random);
            WriteMeansOfRuns(pool, groupSizes, means);
            yield return means;
        }
    }

    private static Estimate[] Bootstrap<TTrial>(
        IReadOnlyList<TTrial[]> groups,
        Func<TTrial[], TTrial> meanOf,
        Func<TTrial[], double[]> statistics
    )
    {
        var measured = statistics([.. groups.Select(meanOf)]);

        var random = new SeededRandom(seed: 1);
        var resampled = new double[Resamples][];
        for (var resample = 0; resample < Resamples; resample++)
        {
            var means = groups.Select(group => meanOf(Resample(group, random)));
            resampled[resample] = statistics([.. means]);
        }

        var freedom = Math.Min(groups.Sum(group => group.Length - 1), Resamples - 1);
        var estimates = new Estimate[measured.Length];
        for (var i = 0; i < estimates.Length; i++)
        {
            var error = resampled.Select(values => values[i]).StandardDeviation();
            estimates[i] = new Estimate(measured[i], error) { DegreesOfFreedom = freedom };
        }
        return estimates;
    }

    /// <summary>Draws n − 1 of n trials, which gives their mean its true variance even when n is small.</summary>
    private static TTrial[] Resample<TTrial>(TTrial[] group, SeededRandom random)
    {
        var drawn = new TTrial[group.Length - 1];
        for (var i = 0; i < drawn.Length; i++)
            drawn[i] = group[random.Below(group.Length)];
        return drawn;
    }

    private static void Shuffle(double[] values, SeededRandom random)
    {
        for (var i = 0; i < values.Length; i++)
        {
            var other = i + random.Below(values.Length - i);
            (values[i], values[other]) = (values[other], values[i]);
        }
    }

    /// <summary>Cuts values into consecutive runs of the given lengths, and writes the mean of each.</summary>
    private static void WriteMeansOfRuns(double[] values, int[] lengths, double[] means)
    {
        var start = 0;
        for (var run = 0; run < lengths.Length; run++)
        {
            var length = lengths[run];
            var mean = 0.0;
            foreach (var value in values.AsSpan(start, length))
                mean += value / length;
            means[run] = mean;
            start += length;
        }
    }
}
