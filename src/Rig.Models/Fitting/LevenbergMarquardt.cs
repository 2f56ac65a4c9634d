using System.Buffers;
using System.Numerics.Tensors;

namespace Rig.Models.Fitting;

/// <summary>Nonlinear least squares, with a lower and an upper bound on each parameter.</summary>
/// <remarks>
/// Each step goes to the minimum of a linear approximation of the model, shortened by a damping term. A step that
/// lowers the cost (the sum of squared residuals) is kept, and the damping falls. Any other step is discarded, and the
/// damping rises. Steps are clipped to the bounds, so a fit can start on a bound and leave it. MathNet's version is not
/// used because it removes bounds by a change of variables, allocates at each step and cannot be cancelled.
/// </remarks>
internal static class LevenbergMarquardt
{
    private const int MaxSteps = 300;

    // The fit has converged when a step changes the cost by no more than this share of it.
    private const double Tolerance = 1e-8;

    private const double StartingDamping = 1e-3;
    private const double MinDamping = 1e-10;
    private const double HeavyDamping = 1;
    private const double MaxDamping = 1e10;
    private const double DampingFallAfterSuccess = 5;
    private const double DampingRiseAfterFailure = 8;
    private const double DampingRiseIfSingular = 10;

    /// <summary>Finds a local minimum of the sum of squared residuals, downhill from a starting point.</summary>
    /// <param name="problem">The model and its data.</param>
    /// <param name="start">A guess at the parameters, or an earlier solution. It is clipped to the bounds.</param>
    /// <param name="lower">The least value of each parameter, which may be −∞.</param>
    /// <param name="upper">The greatest value of each parameter, which may be +∞.</param>
    /// <param name="cancellation">Checked before each step.</param>
    public static LeastSquaresSolution Minimise(
        ILeastSquaresProblem problem,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper,
        CancellationToken cancellation = default
    )
    {
        var points = problem.Points;
        var jacobianLength = points * start.Length;
        var buffer = ArrayPool<double>.Shared.Rent(points + jacobianLength);
        try
        {
            var residuals = buffer.AsSpan(0, points);
            var jacobian = buffer.AsSpan(points, jacobianLength);
            return Descend(problem, start, lower, upper, residuals, jacobian, cancellation);
        }
        finally
        {
            ArrayPool<double>.Shared.Return(buffer);
        }
    }

    private static LeastSquaresSolution Descend(
        ILeastSquaresProblem problem,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper,
        Span<double> residuals,
        Span<double> jacobian,
        CancellationToken cancellation
    )
    {
        var best = new double[start.Length];
        TensorPrimitives.Clamp(start, lower, upper, best);
        problem.Evaluate(best, residuals, jacobian);
        var cost = TensorPrimitives.SumOfSquares<double>(residuals);
        if (!double.IsFinite(cost))
            return new(best, double.PositiveInfinity, residuals.Length, Converged: false, UnitCovariance: null);

        var linearised = new LinearisedProblem(start.Length);
        linearised.Update(residuals, jacobian);

        var candidate = new double[start.Length];
        var damping = StartingDamping;
        var converged = false;
        for (var step = 0; step < MaxSteps && !converged; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!linearised.TryStep(best, lower, upper, damping, candidate))
            {
                damping *= DampingRiseIfSingular;
                continue;
            }

            problem.Evaluate(candidate, residuals, jacobian);
            var candidateCost = TensorPrimitives.SumOfSquares<double>(residuals);
            converged = HasConverged(cost, candidateCost, damping);
            if (candidateCost < cost)
            {
                candidate.CopyTo(best, index: 0);
                cost = candidateCost;
                linearised.Update(residuals, jacobian);
                damping = Math.Max(damping / DampingFallAfterSuccess, MinDamping);
            }
            else
            {
                damping *= DampingRiseAfterFailure;
            }
        }
        return new(best, cost, residuals.Length, converged, linearised.InvertCurvature());
    }

    private static bool HasConverged(double cost, double candidateCost, double damping)
    {
        // A heavily damped step changes the cost little wherever it is taken, so a small change proves nothing. Such
        // steps show a minimum only when so many have failed that the damping has reached its limit.
        if (damping > HeavyDamping)
            return damping > MaxDamping;
        return Math.Abs(cost - candidateCost) <= Tolerance * cost;
    }
}
