using MathNet.Numerics.Statistics;

namespace Rig.Models.Cells;

/// <summary>The response to centre and surround together, against the sum of those to each alone (Turner 2017, 4.3.1).</summary>
/// <param name="Measured">Less the baseline, as is each part of <paramref name="LinearSum"/>.</param>
/// <param name="Sublinearity">Linear sum − measured: 3 for 6 and 4 alone and 6 together, on a baseline of 1.</param>
public sealed record Additivity(Estimate Measured, Estimate LinearSum, Estimate Sublinearity)
{
    /// <summary>From each trial's response.</summary>
    /// <param name="baseline">Responses to no stimulus; empty if they have been taken off already.</param>
    public static Fit<Additivity> Of(double[] centre, double[] surround, double[] both, double[] baseline)
    {
        var trials = $"{centre.Length} centre, {surround.Length} surround and {both.Length} joint trials";
        if (centre.Length < 2 || surround.Length < 2 || both.Length < 2 || baseline.Length == 1)
            return Fit.TooLittleData<Additivity>($"{trials}; each needs 2");
        double[][] shown = [centre, surround, both];
        if (!shown.Append(baseline).All(responses => responses.All(double.IsFinite)))
            return Fit.TooLittleData<Additivity>("some responses are not numbers");
        if (shown.All(responses => responses.All(response => response == both[0])))
            return Fit.NoResponse<Additivity>($"the response is {both[0]:0.###} in every trial");
        if (
            shown
                .Select(responses => Sum((1, responses), (-1, baseline)))
                .All(evoked => Math.Abs(evoked.Value) <= 2 * evoked.StandardError)
        )
            return Fit.NoResponse<Additivity>("the responses are within two standard errors of the baseline");
        var sublinearity = Sum((1, centre), (1, surround), (-1, both), (-1, baseline));
        return sublinearity.StandardError > 0
            ? Fit.Good(
                new Additivity(
                    Sum((1, both), (-1, baseline)),
                    Sum((1, centre), (1, surround), (-2, baseline)),
                    sublinearity
                ),
                trials
            )
            : Fit.TooLittleData<Additivity>($"{trials} do not show how responses scatter");
    }

    /// <summary>A weighted sum of means, with Welch–Satterthwaite degrees of freedom.</summary>
    private static Estimate Sum(params (double Weight, double[] Responses)[] terms)
    {
        double value = 0,
            variance = 0,
            spread = 0;
        foreach (var (weight, responses) in terms.Where(term => term.Responses.Length > 0))
        {
            var part = weight * weight * responses.Variance() / responses.Length;
            (value, variance, spread) = (
                value + (weight * responses.Average()),
                variance + part,
                spread + (part * part / (responses.Length - 1))
            );
        }
        return new(value, Math.Sqrt(variance))
        {
            DegreesOfFreedom = spread > 0 ? (int)Math.Round(variance * variance / spread) : 1,
        };
    }
}
