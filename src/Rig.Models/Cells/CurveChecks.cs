using MathNet.Numerics.Distributions;

namespace Rig.Models.Cells;

/// <summary>
/// The checks made before and after fitting a curve of response against stimulus. Each returns the failed fit to
/// report, or null if the check is passed.
/// </summary>
internal static class CurveChecks
{
    // Trials beyond the number of parameters are needed to measure the noise.
    private const int MinSpareTrials = 3;

    // With fewer trials than this, a cell that does respond may well show no effect.
    private const int MinTrialsForNoResponse = 20;

    // The F test is made at p = 0.001.
    private const double Confidence = 0.999;

    /// <summary>
    /// Checks that there are enough trials at enough levels of the stimulus, and that responses vary.
    /// </summary>
    /// <param name="trials">Each trial's level of the stimulus, such as its contrast, and its response.</param>
    /// <param name="parameterCount">The number of the curve's parameters.</param>
    /// <param name="levelsName">What the message calls the levels, such as "contrasts".</param>
    public static Fit<T>? CheckTrials<T>(
        IReadOnlyList<(double Level, double Response)> trials,
        int parameterCount,
        string levelsName
    )
        where T : class
    {
        if (trials.Any(trial => !double.IsFinite(trial.Level + trial.Response)))
            return Fit.TooLittleData<T>("some values are not numbers");

        var levels = trials.DistinctBy(trial => trial.Level).Count();
        var trialsNeeded = parameterCount + MinSpareTrials;
        if (trials.Count < trialsNeeded || levels < parameterCount)
        {
            return Fit.TooLittleData<T>(
                $"{trials.Count} trials at {levels} {levelsName}; it needs {trialsNeeded} at {parameterCount}"
            );
        }

        var firstResponse = trials[0].Response;
        if (trials.All(trial => trial.Response == firstResponse))
            return Fit.NoResponse<T>($"the response is {firstResponse:0.###} in every trial");
        return null;
    }

    /// <summary>Checks that a fitted curve is better than a constant, and that its parameters have errors.</summary>
    /// <param name="fit">The fitted curve.</param>
    /// <param name="stimulusName">What the message calls the quantity that was varied, such as "the contrast".</param>
    public static Fit<T>? CheckEffect<T>(CurveFit fit, string stimulusName)
        where T : class
    {
        if (!BeatsConstant(fit))
        {
            var trials = fit.Problem.Data.Responses.Length;
            return trials < MinTrialsForNoResponse
                ? Fit.TooLittleData<T>($"{trials} trials show no clear effect of {stimulusName}")
                : Fit.NoResponse<T>($"the response does not follow {stimulusName}");
        }

        if (fit.Solution.UnitCovariance is null)
            return Fit.TooLittleData<T>("the trials leave the curve's shape open");
        return null;
    }

    /// <summary>An F test of the curve against the mean response.</summary>
    private static bool BeatsConstant(CurveFit fit)
    {
        var data = fit.Problem.Data;
        var mean = data.Responses.Average();
        var predicted = data.Predict(fit.Parameters);
        var explainedSquares = 0.0;
        for (var point = 0; point < predicted.Length; point++)
        {
            var response = data.Responses[point];
            explainedSquares += Math.Pow(mean - response, 2) - Math.Pow(predicted[point] - response, 2);
        }

        var extraParameters = data.ParameterCount - 1;
        var fRatio = explainedSquares / fit.Variance.At(mean) / extraParameters;
        return fRatio > 0 && FisherSnedecor.CDF(extraParameters, fit.Problem.DegreesOfFreedom, fRatio) > Confidence;
    }
}
