using System.Numerics.Tensors;

namespace Rig.Models.Fitting;

/// <summary>Errors for models in which some parameters may trade against each other: those get large errors, and the rest their own.</summary>
internal static class ParameterErrors
{
    /// <param name="noiseSd">Of every point. If null, each point's own residual stands for it (the HC3 sandwich), as counts need.</param>
    public static Estimate[] Of(ILeastSquaresProblem problem, double[] parameters, double? noiseSd = null)
    {
        int size = parameters.Length,
            points = problem.Points;
        double[] residuals = new double[points],
            jacobian = new double[size * points],
            curvature = new double[size * size];
        problem.Evaluate(parameters, residuals, jacobian);
        for (var p = 0; p < size; p++)
        {
            for (var q = 0; q <= p; q++)
                curvature[(p * size) + q] = TensorPrimitives.Dot<double>(
                    jacobian.AsSpan(p * points, points),
                    jacobian.AsSpan(q * points, points)
                );
            curvature[p * (size + 1)] = (curvature[p * (size + 1)] * (1 + 1e-9)) + 1e-30;
        }
        var determined = Cholesky.TryFactor(curvature, size);
        double[] gradient = new double[size],
            influence = new double[size],
            variances = new double[size];
        for (var i = 0; i < points && determined; i++)
        {
            for (var p = 0; p < size; p++)
                influence[p] = gradient[p] = jacobian[(p * points) + i];
            Cholesky.Solve(curvature, influence);
            var sd = noiseSd ?? residuals[i] / Math.Max(0.05, 1 - TensorPrimitives.Dot<double>(gradient, influence));
            for (var p = 0; p < size; p++)
                variances[p] += influence[p] * influence[p] * sd * sd;
        }
        // A parameter that changes nothing has no influence, which is not the same as no error.
        return
        [
            .. parameters.Select(
                (value, p) =>
                    new Estimate(
                        value,
                        determined && jacobian.AsSpan(p * points, points).ContainsAnyExcept(0.0, -0.0)
                            ? Math.Sqrt(variances[p])
                            : double.PositiveInfinity
                    )
            ),
        ];
    }
}
