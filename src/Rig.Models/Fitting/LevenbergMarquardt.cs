using System.Buffers;
using System.Numerics.Tensors;

namespace Rig.Models.Fitting;

/// <summary>
/// Least squares within bounds. Steps are clipped to the bounds and a parameter pressed against one is held there,
/// so a fit can start on a bound and leave it. (MathNet's maps bounds away, allocates each step and cannot be cancelled.)
/// </summary>
internal static class LevenbergMarquardt
{
    private const int MaxEvaluations = 300;
    private const double Tolerance = 1e-8;

    /// <param name="start">A guess, or the last solution.</param>
    /// <param name="lower">May be −∞, as <paramref name="upper"/> may be +∞.</param>
    public static LeastSquaresSolution Minimise(
        ILeastSquaresProblem problem,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper,
        CancellationToken cancellation = default
    )
    {
        int size = start.Length,
            points = problem.Points;
        double[] best = new double[size],
            trial = new double[size],
            gradient = new double[size];
        double[] curvature = new double[size * size],
            damped = new double[size * size];
        var scratch = ArrayPool<double>.Shared.Rent(points * (size + 1));
        try
        {
            var residuals = scratch.AsSpan(0, points);
            var jacobian = scratch.AsSpan(points, points * size);
            TensorPrimitives.Clamp(start, lower, upper, best);
            problem.Evaluate(best, residuals, jacobian);
            var cost = TensorPrimitives.SumOfSquares<double>(residuals);
            if (!double.IsFinite(cost))
                return new(best, double.PositiveInfinity, points, Converged: false, null);
            NormalEquations(residuals, jacobian, gradient, curvature);

            var converged = false;
            var damping = 1e-3;
            for (var evaluation = 0; evaluation < MaxEvaluations && !converged; evaluation++)
            {
                cancellation.ThrowIfCancellationRequested();
                curvature.CopyTo(damped, 0);
                for (var p = 0; p < size; p++)
                {
                    var diagonal = curvature[p * (size + 1)];
                    var held = diagonal == 0 || (gradient[p] > 0 ? best[p] <= lower[p] : best[p] >= upper[p]);
                    // A huge diagonal takes a parameter out of the system without reshaping it.
                    damped[p * (size + 1)] = held ? 1e200 : diagonal * (1 + damping);
                    trial[p] = held ? 0 : -gradient[p];
                }
                if (!Cholesky.TryFactor(damped, size))
                {
                    damping *= 10;
                    continue;
                }
                Cholesky.Solve(damped, trial);
                TensorPrimitives.Add<double>(trial, best, trial);
                TensorPrimitives.Clamp(trial, lower, upper, trial);
                problem.Evaluate(trial, residuals, jacobian);
                var trialCost = TensorPrimitives.SumOfSquares<double>(residuals);

                // A heavily damped step changes little wherever it is, so it shows a minimum only once no step helps.
                converged = (damping <= 1 && Math.Abs(cost - trialCost) <= Tolerance * cost) || damping > 1e10;
                if (trialCost < cost)
                {
                    (best, trial, cost) = (trial, best, trialCost);
                    NormalEquations(residuals, jacobian, gradient, curvature);
                    damping = Math.Max(damping / 5, 1e-10);
                }
                else
                    damping *= 8;
            }
            return new(best, cost, points, converged, Cholesky.Invert(curvature, size));
        }
        finally
        {
            ArrayPool<double>.Shared.Return(scratch);
        }
    }

    private static void NormalEquations(
        ReadOnlySpan<double> residuals,
        ReadOnlySpan<double> jacobian,
        Span<double> gradient,
        Span<double> curvature
    )
    {
        int size = gradient.Length,
            points = residuals.Length;
        for (var p = 0; p < size; p++)
        {
            var column = jacobian.Slice(p * points, points);
            gradient[p] = TensorPrimitives.Dot(column, residuals);
            for (var q = 0; q <= p; q++)
            {
                var product = TensorPrimitives.Dot(column, jacobian.Slice(q * points, points));
                curvature[(p * size) + q] = curvature[(q * size) + p] = product;
            }
        }
    }
}
