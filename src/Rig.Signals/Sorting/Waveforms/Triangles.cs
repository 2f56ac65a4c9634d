namespace Rig.Signals.Sorting;

/// <summary>Small symmetric or triangular matrices, kept as their lower triangles, row after row.</summary>
/// <remarks>
/// A large array needs a hundred of these a second, so they are worked on in place and leave no garbage.
/// </remarks>
internal static class Triangles
{
    /// <summary>The number of values in so many rows, which is also where the next row starts.</summary>
    public static int Size(int rows) => rows * (rows + 1) / 2;

    /// <summary>Replaces a covariance by the inverse of its lower Cholesky factor.</summary>
    public static void InvertCholeskyFactor(Span<float> triangle, int rows)
    {
        Span<double> factor = stackalloc double[triangle.Length];
        for (var row = 0; row < rows; row++)
        {
            for (var column = 0; column <= row; column++)
            {
                double sum = triangle[Size(row) + column];
                for (var i = 0; i < column; i++)
                    sum -= factor[Size(row) + i] * factor[Size(column) + i];
                factor[Size(row) + column] = row == column ? Math.Sqrt(sum) : sum / factor[Size(column) + column];
            }
        }

        for (var row = 0; row < rows; row++)
        {
            for (var column = 0; column <= row; column++)
            {
                var sum = row == column ? 1.0 : 0;
                for (var i = column; i < row; i++)
                    sum -= factor[Size(row) + i] * triangle[Size(i) + column];
                triangle[Size(row) + column] = (float)(sum / factor[Size(row) + row]);
            }
        }
    }
}
