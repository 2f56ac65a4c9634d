using System.Numerics.Tensors;

namespace Rig.Models.Fitting;

/// <summary>Standard errors for a model in which some parameters may trade off against each other.</summary>
/// <remarks>
/// The influence of a data point is how far the fitted parameters move for a unit change in that point: (JᵀJ)⁻¹ j,
/// where J is the Jacobian and j is the point's row of it. A parameter's variance is the sum, over the points, of its
/// squared influence times the point's noise variance. A tiny addition to the diagonal of JᵀJ keeps it invertible, so
/// parameters that trade off get large errors and the others keep their own.
/// </remarks>
internal static class ParameterErrors
{
    private const double RelativeRidge = 1e-9;

    // Keeps the diagonal above zero for a parameter that has no effect at all.
    private const double AbsoluteRidge = 1e-30;

    // A point that the fit passes through whatever its value has a leverage of 1, which would divide by zero.
    private const double MinOneMinusLeverage = 0.05;

    /// <summary>Pairs each fitted parameter with its standard error.</summary>
    /// <param name="problem">The model and its data.</param>
    /// <param name="parameters">The fitted parameters.</param>
    /// <param name="noiseSd">
    /// The SD of the noise, if it is the same at every point. If it is null, each point's own residual stands for its
    /// noise (the HC3 sandwich estimator), which suits spike counts.
    /// </param>
    public static Estimate[] Of(ILeastSquaresProblem problem, double[] parameters, double? noiseSd = null)
    {
        var size = parameters.Length;
        var points = problem.Points;
        var residuals = new double[points];
        var jacobian = new double[size * points];
        problem.Evaluate(parameters, residuals, jacobian);

        var curvature = CurvatureWithRidge(jacobian, size, points);
        if (!Cholesky.TryFactor(curvature, size))
            return Array.ConvertAll(parameters, value => new Estimate(value, double.PositiveInfinity));

        var variances = Variances(curvature, residuals, jacobian, size, noiseSd);
        var estimates = new Estimate[size];
        for (var i = 0; i < size; i++)
        {
            // No point influences a parameter that has no effect, so its variance comes out as 0 although it is
            // unknown.
            var hasEffect = jacobian.AsSpan(i * points, points).ContainsAnyExcept(0.0, -0.0);
            var standardError = hasEffect ? Math.Sqrt(variances[i]) : double.PositiveInfinity;
            estimates[i] = new Estimate(parameters[i], standardError);
        }
        return estimates;
    }

    /// <summary>The lower triangle of JᵀJ, with its diagonal slightly raised.</summary>
    private static double[] CurvatureWithRidge(ReadOnlySpan<double> jacobian, int size, int points)
    {
        var curvature = new double[size * size];
        for (var i = 0; i < size; i++)
        {
            var row = curvature.AsSpan(i * size, size);
            var derivatives = jacobian.Slice(i * points, points);
            for (var j = 0; j <= i; j++)
                row[j] = TensorPrimitives.Dot(derivatives, jacobian.Slice(j * points, points));
            row[i] = (row[i] * (1 + RelativeRidge)) + AbsoluteRidge;
        }
        return curvature;
    }

    private static double[] Variances(
        double[] factoredCurvature,
        double[] residuals,
        double[] jacobian,
        int size,
        double? noiseSd
    )
    {
        var points = residuals.Length;
        var gradient = new double[size];
        var influence = new double[size];
        var variances = new double[size];
        for (var point = 0; point < points; point++)
        {
            for (var i = 0; i < size; i++)
                gradient[i] = jacobian[(i * points) + point];
            gradient.CopyTo(influence, index: 0);
            Cholesky.Solve(factoredCurvature, influence);

            var pointNoise = noiseSd ?? LeftOutResidual(residuals[point], gradient, influence);
            for (var i = 0; i < size; i++)
                variances[i] += influence[i] * influence[i] * pointNoise * pointNoise;
        }
        return variances;
    }

    /// <summary>The residual that a point would have if it had been left out of the fit.</summary>
    private static double LeftOutResidual(double residual, double[] gradient, double[] influence)
    {
        var leverage = TensorPrimitives.Dot<double>(gradient, influence);
        return residual / Math.Max(MinOneMinusLeverage, 1 - leverage);
    }
}
