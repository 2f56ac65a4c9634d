using System.Numerics.Tensors;

namespace Rig.Models.Fitting;

/// <summary>The linear approximation of a least-squares problem, from which the next step of a fit is found.</summary>
/// <remarks>
/// With residuals r and Jacobian J, it holds the gradient Jᵀr and the curvature JᵀJ. The step δ solves the damped
/// normal equations (JᵀJ + λ diag(JᵀJ)) δ = −Jᵀr, where λ is the damping.
/// </remarks>
/// <param name="size">The number of parameters.</param>
internal sealed class LinearisedProblem(int size)
{
    // A huge diagonal element takes a parameter out of the equations without changing the size of the matrix.
    private const double HeldDiagonal = 1e200;

    private readonly double[] gradient = new double[size];
    private readonly double[] curvature = new double[size * size];
    private readonly double[] dampedCurvature = new double[size * size];

    /// <summary>
    /// Moves the approximation to the parameters at which these residuals and derivatives were found.
    /// </summary>
    public void Update(ReadOnlySpan<double> residuals, ReadOnlySpan<double> jacobian)
    {
        var points = residuals.Length;
        for (var i = 0; i < size; i++)
        {
            var derivatives = jacobian.Slice(i * points, points);
            gradient[i] = TensorPrimitives.Dot(derivatives, residuals);
            for (var j = 0; j <= i; j++)
            {
                var product = TensorPrimitives.Dot(derivatives, jacobian.Slice(j * points, points));
                curvature[(i * size) + j] = product;
                curvature[(j * size) + i] = product;
            }
        }
    }

    /// <summary>
    /// Writes to <c>next</c> the parameters that lie one damped step on from <c>current</c>, clipped to the bounds. A
    /// parameter is held still if it has no effect, or if it lies on a bound and the cost falls beyond that bound.
    /// </summary>
    /// <returns>False if the equations have no solution at this damping.</returns>
    public bool TryStep(
        ReadOnlySpan<double> current,
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper,
        double damping,
        Span<double> next
    )
    {
        // The step is built in the same buffer, and the current parameters are added to it at the end.
        var step = next;
        curvature.CopyTo(dampedCurvature, index: 0);
        for (var i = 0; i < size; i++)
        {
            var diagonalIndex = (i * size) + i;
            var diagonal = curvature[diagonalIndex];
            var pressesOnBound = gradient[i] > 0 ? current[i] <= lower[i] : current[i] >= upper[i];
            var isHeld = diagonal == 0 || pressesOnBound;
            dampedCurvature[diagonalIndex] = isHeld ? HeldDiagonal : diagonal * (1 + damping);
            step[i] = isHeld ? 0 : -gradient[i];
        }

        if (!Cholesky.TryFactor(dampedCurvature, size))
            return false;
        Cholesky.Solve(dampedCurvature, step);

        TensorPrimitives.Add<double>(step, current, next);
        TensorPrimitives.Clamp(next, lower, upper, next);
        return true;
    }

    /// <summary>(JᵀJ)⁻¹, or null if there is none. This overwrites the curvature, so call it last.</summary>
    public double[]? InvertCurvature() => Cholesky.Invert(curvature, size);
}
