using MathNet.Numerics;

namespace Rig.Models.Cells;

/// <summary>The formula of <see cref="AreaSummation"/> and its derivatives.</summary>
/// <remarks>
/// The two sizes enter as logarithms, which keeps them positive. The surround's is relative to the centre's, so that a
/// simple bound keeps the surround the wider of the two.
/// </remarks>
internal static class AreaSummationCurve
{
    /// <summary>The index of the response to no spot.</summary>
    public const int Baseline = 0;

    /// <summary>The index of the response that the whole centre adds.</summary>
    public const int CentreStrength = 1;

    /// <summary>The index of ln σ of the centre, with σ in µm.</summary>
    public const int LnCentreSigma = 2;

    /// <summary>The index of the surround's strength over the centre's.</summary>
    public const int SurroundWeight = 3;

    /// <summary>The index of ln of the surround's σ over the centre's.</summary>
    public const int LnSigmaRatio = 4;

    /// <summary>Returns the response to a spot, and writes its derivative by each parameter to the gradient.</summary>
    public static double Evaluate(
        SummationForm form,
        ReadOnlySpan<double> parameters,
        double diameterUm,
        Span<double> gradient
    )
    {
        var strength = parameters[CentreStrength];
        var weight = parameters[SurroundWeight];
        var centreSigmaUm = Math.Exp(parameters[LnCentreSigma]);
        var surroundSigmaUm = Math.Exp(parameters[LnCentreSigma] + parameters[LnSigmaRatio]);

        var centre = CoveredShare(form, diameterUm / centreSigmaUm);
        var surround = CoveredShare(form, diameterUm / surroundSigmaUm);
        var netShare = centre.Share - (weight * surround.Share);
        var byLnSurroundSigma = -strength * weight * surround.ByLnSigma;

        gradient[Baseline] = 1;
        gradient[CentreStrength] = netShare;
        gradient[LnCentreSigma] = (strength * centre.ByLnSigma) + byLnSurroundSigma;
        gradient[SurroundWeight] = -strength * surround.Share;
        gradient[LnSigmaRatio] = byLnSurroundSigma;
        return parameters[Baseline] + (strength * netShare);
    }

    /// <summary>The share of a Gaussian that a spot covers, and the derivative of that share by ln σ.</summary>
    /// <param name="form">The formula for the share.</param>
    /// <param name="x">The spot's diameter divided by σ.</param>
    private static (double Share, double ByLnSigma) CoveredShare(SummationForm form, double x)
    {
        var xSquared = x * x;
        if (form == SummationForm.Radial)
        {
            // The share is 1 − exp(−x²/8).
            var uncovered = Math.Exp(-xSquared / 8);
            return (Share: 1 - uncovered, ByLnSigma: -xSquared / 4 * uncovered);
        }

        // The share is erf(x/4).
        var heightAtEdge = Math.Exp(-xSquared / 16);
        return (Share: SpecialFunctions.Erf(x / 4), ByLnSigma: -x / (2 * Constants.SqrtPi) * heightAtEdge);
    }
}
