using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>Measures of how well expected spike counts match the recorded ones.</summary>
public static class SpikeScores
{
    // A response whose loss about its own mean is no more than this is constant, apart from rounding.
    private const double NegligibleLoss = 1e-12;

    /// <summary>The peristimulus time histogram: the mean of each bin over trials of one length.</summary>
    /// <returns>One value for each bin, in the trials' units. It is empty if there are no trials.</returns>
    public static double[] Psth(IReadOnlyList<double[]> trials)
    {
        if (trials.Count == 0)
            return [];

        var mean = new double[trials[0].Length];
        foreach (var trial in trials)
            TensorPrimitives.MultiplyAdd(trial, 1.0 / trials.Count, mean, mean);
        return mean;
    }

    /// <summary>
    /// R² = 1 − Σ (response − expected)² / Σ (response − mean response)². It is 1 for a perfect prediction, below 0
    /// for one that is worse than the mean, and null if the response is constant.
    /// </summary>
    public static double? ExplainedVariance(double[] response, double[] expected) =>
        ExplainedShare(response, expected, SquaredError);

    /// <summary>As <see cref="ExplainedVariance"/>, with the Poisson deviance in place of squared errors.</summary>
    internal static double? PoissonExplainedVariance(double[] response, double[] expected) =>
        ExplainedShare(response, expected, HalfPoissonDeviance);

    private static double SquaredError(double response, double expected) =>
        (response - expected) * (response - expected);

    private static double HalfPoissonDeviance(double response, double expected)
    {
        var logTerm = response > 0 ? response * Math.Log(response / expected) : 0;
        return logTerm - (response - expected);
    }

    private static double? ExplainedShare(double[] response, double[] expected, Func<double, double, double> loss)
    {
        var mean = response.Sum() / Math.Max(1, response.Length);
        var lossOfMean = response.Sum(value => loss(value, mean));
        var responseVaries = lossOfMean > NegligibleLoss;
        if (!responseVaries)
            return null;

        var lossOfModel = response.Zip(expected, loss).Sum();
        return 1 - (lossOfModel / lossOfMean);
    }
}
