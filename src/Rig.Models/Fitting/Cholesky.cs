using System.Numerics.Tensors;

namespace Rig.Models.Fitting;

/// <summary>Small symmetric systems, in place. MathNet's version allocates, and throws on a singular matrix.</summary>
internal static class Cholesky
{
    /// <summary>Overwrites the lower triangle with its factor. False if the matrix is not positive definite.</summary>
    public static bool TryFactor(Span<double> matrix, int size)
    {
        for (var i = 0; i < size; i++)
        {
            var row = matrix.Slice(i * size, size);
            for (var j = 0; j < i; j++)
                row[j] = (row[j] - TensorPrimitives.Dot(row[..j], matrix.Slice(j * size, j))) / matrix[(j * size) + j];
            var pivot = row[i] - TensorPrimitives.SumOfSquares<double>(row[..i]);
            if (!(pivot > 1e-12 * row[i]))
                return false;
            row[i] = Math.Sqrt(pivot);
        }
        return true;
    }

    /// <summary>Overwrites the right-hand side with the solution.</summary>
    public static void Solve(ReadOnlySpan<double> factor, Span<double> vector)
    {
        var size = vector.Length;
        for (var i = 0; i < size; i++)
            vector[i] =
                (vector[i] - TensorPrimitives.Dot(factor.Slice(i * size, i), vector[..i])) / factor[(i * size) + i];
        for (var i = size - 1; i >= 0; i--)
        {
            for (var j = i + 1; j < size; j++)
                vector[i] -= factor[(j * size) + i] * vector[j];
            vector[i] /= factor[(i * size) + i];
        }
    }

    /// <summary>The inverse, or null if there is none. The matrix is overwritten.</summary>
    public static double[]? Invert(Span<double> matrix, int size)
    {
        if (!TryFactor(matrix, size))
            return null;
        var inverse = new double[size * size];
        for (var i = 0; i < size; i++)
        {
            inverse[(i * size) + i] = 1;
            Solve(matrix, inverse.AsSpan(i * size, size));
        }
        return inverse;
    }
}
