using System.Numerics.Tensors;
using Rig.Models.Fitting;

namespace Rig.Models.Cells;

/// <summary>Finds and applies the linear filter in time that links a noise stimulus to a response.</summary>
/// <remarks>
/// The filter is the cross-correlation of stimulus and response, divided by the stimulus's autocorrelation matrix so
/// that the stimulus need not be white. Lag 0 comes first, and the stimulus before a trial is taken to be 0.
/// </remarks>
internal static class ReverseCorrelation
{
    // A stimulus whose values are held for several bins has no power at some frequencies. Adding this share of its
    // variance at every frequency keeps the division from amplifying the noise there.
    private const double Ridge = 0.05;

    /// <summary>The filter that best predicts the responses, or null if there is no stimulus.</summary>
    /// <param name="trials">Each trial's stimulus and response, in the same bins.</param>
    /// <param name="lags">The length of the filter, in bins.</param>
    public static double[]? Filter(IReadOnlyList<(double[] Stimulus, double[] Response)> trials, int lags)
    {
        var meanResponse = trials.SelectMany(trial => trial.Response).DefaultIfEmpty().Average();
        var crossCorrelation = new double[lags];
        var autocorrelation = new double[lags];
        foreach (var (stimulus, response) in trials)
        {
            var centredResponse = Array.ConvertAll(response, value => value - meanResponse);
            for (var lag = 0; lag < Math.Min(lags, stimulus.Length); lag++)
            {
                var earlierStimulus = stimulus.AsSpan(..^lag);
                crossCorrelation[lag] += TensorPrimitives.Dot<double>(earlierStimulus, centredResponse.AsSpan(lag));
                autocorrelation[lag] += TensorPrimitives.Dot<double>(earlierStimulus, stimulus.AsSpan(lag));
            }
        }
        autocorrelation[0] *= 1 + Ridge;

        var matrix = AutocorrelationMatrix(autocorrelation);
        if (!Cholesky.TryFactor(matrix, lags))
            return null;

        double[] filter = [.. crossCorrelation];
        Cholesky.Solve(matrix, filter);
        return filter;
    }

    /// <summary>The stimulus convolved with the filter, with one value for each bin of the stimulus.</summary>
    public static double[] Apply(double[] filter, double[] stimulus)
    {
        var output = new double[stimulus.Length];
        for (var lag = 0; lag < Math.Min(filter.Length, stimulus.Length); lag++)
        {
            var earlierStimulus = stimulus.AsSpan(..^lag);
            var laterOutput = output.AsSpan(lag);
            TensorPrimitives.MultiplyAdd<double>(earlierStimulus, filter[lag], laterOutput, laterOutput);
        }
        return output;
    }

    private static double[] AutocorrelationMatrix(double[] autocorrelation)
    {
        var lags = autocorrelation.Length;
        var matrix = new double[lags * lags];
        for (var row = 0; row < lags; row++)
        {
            for (var column = 0; column < lags; column++)
                matrix[(row * lags) + column] = autocorrelation[Math.Abs(row - column)];
        }
        return matrix;
    }
}
