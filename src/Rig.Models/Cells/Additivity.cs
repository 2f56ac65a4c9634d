using MathNet.Numerics.Statistics;

namespace Rig.Models.Cells;

/// <summary>
/// The response to centre and surround together, compared with the sum of the responses to each alone (Turner 2017,
/// 4.3.1). All three values are in the units of the responses.
/// </summary>
/// <remarks>
/// Each value is a weighted sum of mean responses. Its error comes from the scatter of the trials, with degrees of
/// freedom from the Welch–Satterthwaite formula, since the conditions may differ in scatter and in number of trials.
/// </remarks>
/// <param name="Measured">The mean response to both regions together, less the baseline.</param>
/// <param name="LinearSum">The sum of the mean responses to each region alone, each less the baseline.</param>
/// <param name="Sublinearity">
/// The linear sum less the measured response. It is 3 for responses of 6 and 4 alone and 6 together, on a baseline of
/// 1.
/// </param>
public sealed record Additivity(Estimate Measured, Estimate LinearSum, Estimate Sublinearity)
{
    // It takes two trials to show any scatter.
    private const int MinTrials = 2;
    private const double StandardErrorsToRespond = 2;

    /// <summary>
    /// Compares the conditions. Each array holds one response for each trial, and needs at least two.
    /// </summary>
    /// <param name="centre">The responses to the centre alone.</param>
    /// <param name="surround">The responses to the surround alone.</param>
    /// <param name="both">The responses to centre and surround together.</param>
    /// <param name="baseline">The responses to no stimulus, or none if the baseline is already subtracted.</param>
    public static Fit<Additivity> Of(double[] centre, double[] surround, double[] both, double[] baseline)
    {
        var trialCounts = $"{centre.Length} centre, {surround.Length} surround and {both.Length} joint trials";
        double[][] conditions = [centre, surround, both];
        var isBaselineTooShort = baseline.Length is > 0 and < MinTrials;
        if (conditions.Any(responses => responses.Length < MinTrials) || isBaselineTooShort)
            return Fit.TooLittleData<Additivity>($"{trialCounts}; each needs {MinTrials}");

        double[] allResponses = [.. centre, .. surround, .. both];
        if (!allResponses.All(double.IsFinite) || !baseline.All(double.IsFinite))
            return Fit.TooLittleData<Additivity>("some responses are not numbers");
        if (allResponses.All(response => response == both[0]))
            return Fit.NoResponse<Additivity>($"the response is {both[0]:0.###} in every trial");
        if (conditions.All(responses => IsNearBaseline(responses, baseline)))
            return Fit.NoResponse<Additivity>("the responses are within two standard errors of the baseline");

        var measured = SumOfMeans(Plus(both), Minus(baseline));
        var linearSum = SumOfMeans(Plus(centre), Plus(surround), new Term(baseline, Weight: -2));
        var sublinearity = SumOfMeans(Plus(centre), Plus(surround), Minus(both), Minus(baseline));
        if (sublinearity.StandardError > 0)
            return Fit.Good(new Additivity(measured, linearSum, sublinearity), trialCounts);
        return Fit.TooLittleData<Additivity>($"{trialCounts} do not show how responses scatter");
    }

    private static bool IsNearBaseline(double[] responses, double[] baseline)
    {
        var evoked = SumOfMeans(Plus(responses), Minus(baseline));
        return Math.Abs(evoked.Value) <= StandardErrorsToRespond * evoked.StandardError;
    }

    private static Estimate SumOfMeans(params Term[] terms)
    {
        var sum = 0.0;
        var variance = 0.0;
        var welchDenominator = 0.0;
        foreach (var (responses, weight) in terms)
        {
            if (responses.Length == 0)
                continue;

            var termVariance = weight * weight * responses.Variance() / responses.Length;
            sum += weight * responses.Average();
            variance += termVariance;
            welchDenominator += termVariance * termVariance / (responses.Length - 1);
        }

        var degreesOfFreedom = welchDenominator > 0 ? (int)Math.Round(variance * variance / welchDenominator) : 1;
        return new Estimate(sum, Math.Sqrt(variance)) { DegreesOfFreedom = degreesOfFreedom };
    }

    private static Term Plus(double[] responses) => new(responses, Weight: 1);

    private static Term Minus(double[] responses) => new(responses, Weight: -1);

    /// <summary>The responses in one condition, and the weight that their mean has in a sum.</summary>
    private readonly record struct Term(double[] Responses, double Weight);
}
