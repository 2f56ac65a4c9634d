using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Rig.Core.Generators;

namespace Rig.Models.Gratings;

/// <summary>Statistics of trials grouped by stimulus, with at least two in each group.</summary>
internal static class RepeatedTrials
{
    public const double Significance = 0.01;
    private const int Resamples = 100;

    /// <summary>Whether the groups' means differ, by a one-way analysis of variance.</summary>
    public static bool Differ(IReadOnlyList<double[]> groups)
    {
        var count = groups.Sum(group => group.Length);
        var mean = groups.Sum(group => group.Sum()) / count;
        var between = groups.Sum(group => group.Length * Math.Pow(group.Average() - mean, 2));
        var within = groups.Sum(group => (group.Length - 1) * group.Variance());
        if (!(between > 1e-18 * count * mean * mean) || !double.IsFinite(between + within))
            return false;
        int above = groups.Count - 1,
            below = count - groups.Count;
        return within == 0 || 1 - FisherSnedecor.CDF(above, below, between / above / (within / below)) < Significance;
    }

    /// <summary>The mean of courses of one length.</summary>
    public static double[] Mean(IReadOnlyList<double[]> courses)
    {
        var sum = new double[courses[0].Length];
        foreach (var course in courses)
            TensorPrimitives.Add<double>(sum, course, sum);
        TensorPrimitives.Divide(sum, courses.Count, sum);
        return sum;
    }

    /// <summary>Functions of the groups' means, with errors from resampling each group's trials.</summary>
    public static Estimate[] Bootstrap(IReadOnlyList<double[]> groups, Func<double[], double[]> statistics) =>
        Spread(
            statistics([.. groups.Select(group => group.Average())]),
            groups.Sum(group => group.Length - 1),
            random => statistics([.. groups.Select(group => Draw(group, random).Average())])
        );

    /// <summary>The same, where each trial is a time course.</summary>
    public static Estimate[] Bootstrap(IReadOnlyList<double[][]> groups, Func<double[][], double[]> statistics) =>
        Spread(statistics([.. groups.Select(Mean)]), groups.Sum(group => group.Length - 1), random =>
            statistics([.. groups.Select(group => Mean(Draw(group, random)))])
        );

    /// <summary>Drawing n − 1 of n gives a mean its true variance even with a handful of trials.</summary>
    private static T[] Draw<T>(T[] group, SeededRandom random)
    {
        var drawn = new T[group.Length - 1];
        for (var i = 0; i < drawn.Length; i++)
            drawn[i] = group[random.Below(group.Length)];
        return drawn;
    }

    private static Estimate[] Spread(double[] values, int freedom, Func<SeededRandom, double[]> resample)
    {
        var random = new SeededRandom(1);
        var drawn = Enumerable.Range(0, Resamples).Select(_ => resample(random)).ToList();
        return
        [
            .. values.Select(
                (value, i) =>
                    new Estimate(value, drawn.Select(draw => draw[i]).StandardDeviation())
                    {
                        DegreesOfFreedom = Math.Min(freedom, Resamples - 1),
                    }
            ),
        ];
    }
}
