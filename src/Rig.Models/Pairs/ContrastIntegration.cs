using MathNet.Numerics.Statistics;
using Rig.Models.Gratings;

namespace Rig.Models.Pairs;

/// <summary>How a cell combines the contrasts of two sets of tiles, A and B (Karamanlis and Gollisch 2021).</summary>
/// <remarks>
/// The mean responses are interpolated over the plane of the two contrasts. The indices then compare the responses to
/// (c, −c) and to (c/2, c/2) with that to (c, 0), for both sets of tiles and both signs of c. Errors are from a
/// bootstrap over each pair's trials.
/// </remarks>
/// <param name="Rectification">0 if opposite contrasts cancel, and 1 if the non-preferred one is ignored.</param>
/// <param name="Convexity">
/// 0 if preferred contrasts add, and above 0 if one contrast does more than two of half the size.
/// </param>
/// <param name="RelativeSensitivity">From −1 for a cell that sees only tiles A to 1 for only tiles B.</param>
/// <param name="ReliabilityR2">How well the means of the odd and of the even trials predict each other.</param>
/// <param name="Plane">The mean responses, for drawing contours and sections.</param>
public sealed record ContrastIntegration(
    Estimate Rectification,
    Estimate Convexity,
    Estimate RelativeSensitivity,
    double ReliabilityR2,
    ContrastPlane Plane
)
{
    // The indices are ratios, so their denominator must be this many standard errors above 0.
    private const double LeastStandardErrorsOfDenominator = 2;

    /// <summary>True if the 95% bounds of both rectification and convexity lie below 0.</summary>
    public bool PrefersHomogeneity => Rectification.Upper95 < 0 && Convexity.Upper95 < 0;

    /// <summary>Works out the indices from flashes of many pairs of contrasts.</summary>
    /// <param name="flashes">
    /// Each flash's two Weber contrasts, and the response. The pairs must lie on straight lines out from (0, 0). The
    /// background is the response to (0, 0) or, if that was not shown, the mean response to the innermost pairs.
    /// </param>
    /// <param name="contrast">The Weber contrast c at which the indices are taken.</param>
    public static Fit<ContrastIntegration> Of(
        IEnumerable<(double A, double B, double Response)> flashes,
        double contrast = 0.6
    )
    {
        var trials = new ContrastPairTrials(flashes, contrast);
        if (!trials.CoversPlane())
        {
            return Fit.TooLittleData<ContrastIntegration>(
                "it needs 2 trials of weak and of strong pairs, every 45° around the plane"
            );
        }

        var groups = trials.Groups;
        if (!RepeatedTrials.MeansDiffer(groups))
            return Fit.NoResponse<ContrastIntegration>("the response does not depend on the contrasts");

        double[] Statistics(double[] means)
        {
            var axes = trials.PlaneOf(means).HalfAxes(contrast);
            return
            [
                HalfAxis.Rectification(axes),
                HalfAxis.Convexity(axes),
                HalfAxis.RelativeSensitivity(brightA: axes[0], brightB: axes[1], darkA: axes[2], darkB: axes[3]),
                HalfAxis.WeightedResponseAlone(axes),
            ];
        }

        var estimates = RepeatedTrials.Bootstrap(groups, Statistics);
        var rectification = estimates[0];
        var convexity = estimates[1];
        var relativeSensitivity = estimates[2];
        var denominator = estimates[3];

        var denominatorIsClear = denominator.Value > LeastStandardErrorsOfDenominator * denominator.StandardError;
        if (!denominatorIsClear || !double.IsFinite(rectification.StandardError))
        {
            return Fit.TooLittleData<ContrastIntegration>(
                $"the response to one set of tiles at a contrast of {contrast:0.##} is lost in noise"
            );
        }

        var plane = trials.PlaneOf([.. groups.Select(group => group.Average())]);
        var result = new ContrastIntegration(rectification, convexity, relativeSensitivity, Reliability(groups), plane);
        return Fit.Good(result, $"{groups.Sum(group => group.Length)} flashes");
    }

    /// <summary>One less the mean squared difference of the even and odd means, over their variance.</summary>
    private static double Reliability(List<double[]> groups)
    {
        var evenMeans = groups.ConvertAll(group => group.Where((_, trial) => int.IsEvenInteger(trial)).Average());
        var oddMeans = groups.ConvertAll(group => group.Where((_, trial) => int.IsOddInteger(trial)).Average());

        var variance = (evenMeans.PopulationVariance() + oddMeans.PopulationVariance()) / 2;
        var meanSquaredDifference = evenMeans.Zip(oddMeans, (even, odd) => (even - odd) * (even - odd)).Average();
        return variance > 0 ? 1 - (meanSquaredDifference / variance) : 0;
    }
}
