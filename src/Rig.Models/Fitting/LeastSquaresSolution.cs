namespace Rig.Models.Fitting;

/// <summary>The best parameters that a least-squares fit found, and what is needed to give their errors.</summary>
/// <param name="Parameters">In the order that the problem defines.</param>
/// <param name="SumOfSquares">The sum of the squared residuals at those parameters.</param>
/// <param name="Points">The number of residuals.</param>
/// <param name="Converged">False if the search ran out of steps, or the model was not finite at the start.</param>
/// <param name="UnitCovariance">
/// The parameters' covariance for residuals of variance 1, row by row: (JᵀJ)⁻¹, where J is the Jacobian. It is null if
/// the data leave a parameter undetermined.
/// </param>
internal sealed record LeastSquaresSolution(
    double[] Parameters,
    double SumOfSquares,
    int Points,
    bool Converged,
    double[]? UnitCovariance
)
{
    /// <summary>
    /// The variance of the noise as the residuals show it: their sum of squares per degree of freedom.
    /// </summary>
    public double ResidualVariance => SumOfSquares / Math.Max(1, Points - Parameters.Length);

    /// <summary>The standard error of one parameter. It is infinite if any parameter is undetermined.</summary>
    /// <param name="parameter">The index of the parameter.</param>
    /// <param name="noiseVariance">The variance of one residual.</param>
    public double StandardError(int parameter, double noiseVariance)
    {
        if (UnitCovariance is null)
            return double.PositiveInfinity;

        var unitVariance = UnitCovariance[(parameter * Parameters.Length) + parameter];
        return Math.Sqrt(noiseVariance * unitVariance);
    }

    /// <summary>The standard error of a function of the parameters, by the delta method.</summary>
    /// <param name="gradient">The derivative of the function by each parameter.</param>
    /// <param name="noiseVariance">The variance of one residual.</param>
    public double StandardError(ReadOnlySpan<double> gradient, double noiseVariance)
    {
        if (UnitCovariance is null)
            return double.PositiveInfinity;

        var unitVariance = 0.0;
        for (var i = 0; i < gradient.Length; i++)
        {
            for (var j = 0; j < gradient.Length; j++)
                unitVariance += gradient[i] * gradient[j] * UnitCovariance[(i * gradient.Length) + j];
        }
        return Math.Sqrt(noiseVariance * Math.Max(0, unitVariance));
    }
}
