using System.Numerics.Tensors;

namespace Rig.Models.Cells;

/// <summary>Errors for a curve fitted to a time series, whose noise is uneven and correlated from bin to bin.</summary>
/// <remarks>
/// This is the sandwich estimator. The series is cut into blocks, which are taken to be independent of each other. A
/// block's score is its part of the gradient of the cost. Multiplied by the inverse curvature, the score gives how far
/// that block's noise shifts the parameters. The covariance is the sum of the outer products of those shifts.
/// </remarks>
internal static class BlockErrors
{
    /// <summary>The same fit with its covariance replaced. A fit that has no covariance is returned as it is.</summary>
    /// <param name="fit">A curve fitted to consecutive time bins.</param>
    /// <param name="blockBins">The length of a block, which should exceed that of the noise's correlations.</param>
    public static CurveFit Apply(CurveFit fit, int blockBins)
    {
        var inverseCurvature = fit.Solution.UnitCovariance;
        if (inverseCurvature is null)
            return fit;

        var data = fit.Problem.Data;
        var size = data.ParameterCount;
        var covariance = new double[size * size];
        for (var start = 0; start < data.Responses.Length; start += blockBins)
        {
            var end = Math.Min(start + blockBins, data.Responses.Length);
            AddShift(covariance, inverseCurvature, BlockScore(fit, start, end));
        }

        // Each prior counts as one more block, whose residual is one standard deviation.
        for (var i = 0; i < size; i++)
        {
            var score = new double[size];
            score[i] = 1 / data.Priors[i].Sd;
            AddShift(covariance, inverseCurvature, score);
        }
        return fit with { Solution = fit.Solution with { UnitCovariance = covariance } };
    }

    private static double[] BlockScore(CurveFit fit, int start, int end)
    {
        var (data, weights) = fit.Problem;
        var score = new double[data.ParameterCount];
        Span<double> gradient = stackalloc double[data.ParameterCount];
        for (var bin = start; bin < end; bin++)
        {
            var predicted = data.Curve(fit.Parameters, bin, gradient);
            var weightedError = weights[bin] * weights[bin] * (predicted - data.Responses[bin]);
            TensorPrimitives.MultiplyAdd<double>(gradient, weightedError, score, score);
        }
        return score;
    }

    private static void AddShift(double[] covariance, double[] inverseCurvature, double[] score)
    {
        var size = score.Length;
        Span<double> shift = stackalloc double[size];
        for (var i = 0; i < size; i++)
            shift[i] = TensorPrimitives.Dot<double>(inverseCurvature.AsSpan(i * size, size), score);

        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
                covariance[(i * size) + j] += shift[i] * shift[j];
        }
    }
}
