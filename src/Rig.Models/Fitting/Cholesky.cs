using System.Numerics.Tensors;

namespace Rig.Models.Fitting;

/// <summary>Solves small systems of linear equations whose matrix is symmetric and positive definite.</summary>
/// <remarks>
/// The matrix A is factored as L Lᵀ, where L is lower triangular. A x = b is then solved by two substitutions.
/// Matrices are stored row by row, and only their lower triangle is read. The work is done in place. MathNet's version
/// is not used because it allocates, and throws on a singular matrix.
/// </remarks>
internal static class Cholesky
{
    // A pivot that is a smaller share than this of its diagonal element is taken to be rounding error.
    private const double SmallestPivotShare = 1e-12;

    /// <summary>Overwrites the lower triangle of a matrix with its factor L.</summary>
    /// <returns>False if the matrix is not positive definite. It is then partly overwritten.</returns>
    public static bool TryFactor(Span<double> matrix, int size)
    {
        for (var i = 0; i < size; i++)
        {
            var row = matrix.Slice(i * size, size);
            for (var j = 0; j < i; j++)
            {
                var knownTerms = TensorPrimitives.Dot(row[..j], matrix.Slice(j * size, j));
                row[j] = (row[j] - knownTerms) / matrix[(j * size) + j];
            }

            var pivot = row[i] - TensorPrimitives.SumOfSquares<double>(row[..i]);
            var isPositive = pivot > SmallestPivotShare * row[i];
            if (!isPositive)
                return false;
            row[i] = Math.Sqrt(pivot);
        }
        return true;
    }

    /// <summary>Solves A x = b.</summary>
    /// <param name="factor">The matrix A, as <see cref="TryFactor"/> left it.</param>
    /// <param name="vector">Holds b on entry and x on return.</param>
    public static void Solve(ReadOnlySpan<double> factor, Span<double> vector)
    {
        var size = vector.Length;

        // Forward substitution solves L y = b.
        for (var i = 0; i < size; i++)
        {
            var knownTerms = TensorPrimitives.Dot(factor.Slice(i * size, i), vector[..i]);
            vector[i] = (vector[i] - knownTerms) / factor[(i * size) + i];
        }

        // Back substitution solves Lᵀ x = y.
        for (var i = size - 1; i >= 0; i--)
        {
            for (var j = i + 1; j < size; j++)
                vector[i] -= factor[(j * size) + i] * vector[j];
            vector[i] /= factor[(i * size) + i];
        }
    }

    /// <summary>The inverse of a matrix, or null if it is not positive definite. The matrix is overwritten.</summary>
    public static double[]? Invert(Span<double> matrix, int size)
    {
        if (!TryFactor(matrix, size))
            return null;

        // The inverse is symmetric, so solving for a row of the identity matrix gives that row of the inverse.
        var inverse = new double[size * size];
        for (var i = 0; i < size; i++)
        {
            var row = inverse.AsSpan(i * size, size);
            row[i] = 1;
            Solve(matrix, row);
        }
        return inverse;
    }
}
