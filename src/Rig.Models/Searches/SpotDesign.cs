using Rig.Models.Cells;

namespace Rig.Models.Searches;

/// <summary>Says which size of spot would tell most about the size of a cell's centre and surround.</summary>
/// <remarks>
/// The fitted curve is taken as linear in its parameters. One more trial then lowers the variance of a parameter by
/// Cov(parameter, response)² / Var(response), where the response's variance comes from both the trial's noise and the
/// uncertainty of the fit.
/// </remarks>
public static class SpotDesign
{
    // The surround's size is far less certain than the centre's, and with an equal weight would take every trial.
    private const double SurroundWeight = 0.05;

    // Places among the parameters of an AreaSummation.
    private const int LogCentreSigmaIndex = 2;
    private const int LogSigmaRatioIndex = 4;

    /// <summary>
    /// How much one more trial would lower the variance of the centre's ln σ, plus 5% of the same for the surround.
    /// </summary>
    /// <param name="fit">The fit to the spots that have been shown so far.</param>
    /// <param name="diameterUm">The diameter of the spot that might be shown next.</param>
    public static double Gain(AreaSummation fit, double diameterUm)
    {
        const int Size = AreaSummation.ParameterCount;
        var gradient = fit.GradientAt(diameterUm);

        var covariancesWithResponse = new double[Size];
        var varianceOfFit = 0.0;
        for (var row = 0; row < Size; row++)
        {
            for (var column = 0; column < Size; column++)
                covariancesWithResponse[row] += fit.Covariance[(row * Size) + column] * gradient[column];
            varianceOfFit += gradient[row] * covariancesWithResponse[row];
        }
        var varianceOfResponse = fit.VarianceAt(diameterUm) + varianceOfFit;

        // The surround's ln σ is the centre's plus the logarithm of their ratio.
        var centreCovariance = covariancesWithResponse[LogCentreSigmaIndex];
        var surroundCovariance = centreCovariance + covariancesWithResponse[LogSigmaRatioIndex];
        var weightedSquares = Math.Pow(centreCovariance, 2) + (SurroundWeight * Math.Pow(surroundCovariance, 2));
        return weightedSquares / varianceOfResponse;
    }
}
