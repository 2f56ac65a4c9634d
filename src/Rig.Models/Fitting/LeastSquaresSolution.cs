namespace Rig.Models.Fitting;

/// <param name="UnitCovariance">
/// (JᵀJ)⁻¹, row by row: the parameters' covariance for residuals of variance 1. Null if the data leave one undetermined.
/// </param>
internal sealed record LeastSquaresSolution(
    double[] Parameters,
    double SumOfSquares,
    int Points,
    bool Converged,
    double[]? UnitCovariance
)
{
    public double ResidualVariance => SumOfSquares / Math.Max(1, Points - Parameters.Length);

    /// <summary>The standard error of a parameter, for residuals of the given variance; infinite if undetermined.</summary>
    public double StandardError(int parameter, double noiseVariance) =>
        UnitCovariance is null
            ? double.PositiveInfinity
            : Math.Sqrt(noiseVariance * UnitCovariance[parameter * (Parameters.Length + 1)]);

    /// <summary>The standard error of a function of the parameters, from its gradient (the delta method).</summary>
    public double StandardError(ReadOnlySpan<double> gradient, double noiseVariance)
    {
        if (UnitCovariance is null)
            return double.PositiveInfinity;
        var sum = 0.0;
        for (var i = 0; i < gradient.Length; i++)
        {
            for (var j = 0; j < gradient.Length; j++)
                sum += gradient[i] * gradient[j] * UnitCovariance[(i * gradient.Length) + j];
        }
        return Math.Sqrt(noiseVariance * Math.Max(0, sum));
    }
}
