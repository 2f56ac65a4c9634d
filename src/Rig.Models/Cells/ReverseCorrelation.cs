using System.Numerics.Tensors;
using Rig.Models.Fitting;

namespace Rig.Models.Cells;

/// <summary>Linear filters in time. Lag 0 comes first, and the stimulus before a trial is 0.</summary>
internal static class ReverseCorrelation
{
    /// <summary>Values held for several bins have no power at some frequencies; this keeps noise there from being blown up.</summary>
    private const double Ridge = 0.05;

    /// <summary>The cross-correlation, divided by the stimulus's autocorrelation. Null if the stimulus is blank.</summary>
    public static double[]? Filter(IReadOnlyList<(double[] Stimulus, double[] Response)> trials, int lags)
    {
        double[] filter = new double[lags],
            auto = new double[lags];
        var mean = trials.SelectMany(trial => trial.Response).DefaultIfEmpty().Average();
        foreach (var (stimulus, response) in trials)
        {
            var centred = Array.ConvertAll(response, value => value - mean);
            for (var lag = 0; lag < Math.Min(lags, stimulus.Length); lag++)
            {
                filter[lag] += TensorPrimitives.Dot<double>(stimulus.AsSpan(..^lag), centred.AsSpan(lag));
                auto[lag] += TensorPrimitives.Dot<double>(stimulus.AsSpan(..^lag), stimulus.AsSpan(lag));
            }
        }
        auto[0] *= 1 + Ridge;
        double[] matrix = [.. Enumerable.Range(0, lags * lags).Select(i => auto[Math.Abs((i / lags) - (i % lags))])];
        if (!Cholesky.TryFactor(matrix, lags))
            return null;
        Cholesky.Solve(matrix, filter);
        return filter;
    }

    public static double[] Apply(double[] filter, double[] stimulus)
    {
        var output = new double[stimulus.Length];
        for (var lag = 0; lag < Math.Min(filter.Length, stimulus.Length); lag++)
            TensorPrimitives.MultiplyAdd<double>(
                stimulus.AsSpan(..^lag),
                filter[lag],
                output.AsSpan(lag),
                output.AsSpan(lag)
            );
        return output;
    }
}
