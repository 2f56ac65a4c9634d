namespace Rig.Signals.Photodiode;

/// <summary>Solves a least-squares problem in a few unknowns, built up a row at a time, with no allocation.</summary>
/// <remarks>
/// For a matrix X of predictors and observations y, the coefficients b solve XᵀX b = Xᵀy. This class sums XᵀX and
/// factorises it as L Lᵀ, with L lower triangular (Cholesky). The caller sums Xᵀy, so one factorisation can serve many
/// sets of observations.
/// </remarks>
/// <param name="unknowns">The number of coefficients, which is the length of each row of X.</param>
internal sealed class NormalEquations(int unknowns)
{
    // The diagonal is raised by this share and this amount, so that an unknown that no row touches comes out as 0.
    private const double RelativeRidge = 1e-5;
    private const double AbsoluteRidge = 1e-100;

    // XᵀX and L, row by row. Only their lower triangles are used.
    private readonly double[] products = new double[unknowns * unknowns];
    private readonly double[] factor = new double[unknowns * unknowns];

    /// <summary>Forgets every row.</summary>
    public void Clear() => Array.Clear(products);

    /// <summary>Adds a row of predictors.</summary>
    /// <param name="row">One predictor for each unknown.</param>
    /// <param name="retention">The weight of all earlier rows is first scaled by this, so that they can fade.</param>
    public void Add(ReadOnlySpan<double> row, double retention = 1)
    {
        for (var i = 0; i < unknowns; i++)
        {
            for (var j = 0; j <= i; j++)
                products[Index(i, j)] = (retention * products[Index(i, j)]) + (row[i] * row[j]);
        }
    }

    /// <summary>Prepares to <see cref="Solve"/> with the rows added so far.</summary>
    public void Factorise()
    {
        for (var i = 0; i < unknowns; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var isDiagonal = i == j;
                var sum = products[Index(i, j)];
                if (isDiagonal)
                    sum = (sum * (1 + RelativeRidge)) + AbsoluteRidge;
                for (var k = 0; k < j; k++)
                    sum -= factor[Index(i, k)] * factor[Index(j, k)];

                factor[Index(i, j)] = isDiagonal ? Math.Sqrt(sum) : sum / factor[Index(j, j)];
            }
        }
    }

    /// <summary>Finds the coefficients. Call <see cref="Factorise"/> first.</summary>
    /// <param name="values">Holds Xᵀy on the way in, and the coefficients on the way out.</param>
    public void Solve(Span<double> values)
    {
        // Forward substitution undoes L.
        for (var i = 0; i < unknowns; i++)
        {
            for (var k = 0; k < i; k++)
                values[i] -= factor[Index(i, k)] * values[k];
            values[i] /= factor[Index(i, i)];
        }

        // Back substitution undoes Lᵀ.
        for (var i = unknowns - 1; i >= 0; i--)
        {
            for (var k = i + 1; k < unknowns; k++)
                values[i] -= factor[Index(k, i)] * values[k];
            values[i] /= factor[Index(i, i)];
        }
    }

    private int Index(int row, int column) => (row * unknowns) + column;
}
