using Rig.Models;
using Rig.Models.Fitting;

namespace Rig.Tests.Models;

public class LevenbergMarquardtTests
{
    private static readonly double[] NoLower = [double.NegativeInfinity, double.NegativeInfinity];
    private static readonly double[] NoUpper = [double.PositiveInfinity, double.PositiveInfinity];

    [Fact]
    public void Minimise_StraightLine_MatchesTheRegressionFormulas()
    {
        // Sxx = 5 and Sxy = 4; the residuals −0.3, 0.9, −0.9, 0.3 have variance 1.8 / 2.
        var solution = LevenbergMarquardt.Minimise(new Line([0, 1, 2, 3], [1, 3, 2, 4]), [0, 0], NoLower, NoUpper);
        Assert.True(solution.Converged);
        Assert.Equal(1.3, solution.Parameters[0], 1e-6);
        Assert.Equal(0.8, solution.Parameters[1], 1e-6);
        Assert.Equal(0.9, solution.ResidualVariance, 1e-9);
        Assert.Equal(Math.Sqrt(0.9 / 5), solution.StandardError(1, 0.9), 1e-9);
        Assert.Equal(Math.Sqrt(0.9 / 4), solution.StandardError([1, 1.5], 0.9), 1e-9);
    }

    [Theory]
    [InlineData(5, 1, 1)]
    [InlineData(0.5, 0.5, 0.25)]
    public void Minimise_RosenbrockFromABound_FindsTheLowestPointWithinBounds(double upperX, double x, double y)
    {
        var solution = LevenbergMarquardt.Minimise(new Rosenbrock(), [-1.2, 1], [-1.2, -5], [upperX, 5]);
        Assert.True(solution.Converged);
        Assert.Equal(x, solution.Parameters[0], 1e-5);
        Assert.Equal(y, solution.Parameters[1], 1e-5);
    }

    [Fact]
    public void Minimise_UndeterminedParameters_HaveInfiniteErrors()
    {
        var solution = LevenbergMarquardt.Minimise(new Line([2, 2, 2], [1, 2, 3]), [0, 0], NoLower, NoUpper);
        Assert.Equal(2, solution.SumOfSquares, 1e-6);
        Assert.Equal(double.PositiveInfinity, solution.StandardError(1, 1));
    }

    [Fact]
    public void Minimise_Cancelled_Throws() =>
        Assert.Throws<OperationCanceledException>(() =>
            LevenbergMarquardt.Minimise(new Rosenbrock(), [0, 0], NoLower, NoUpper, new(canceled: true))
        );

    [Fact]
    public void Estimate_Bounds_MatchTheNormalAndStudentTables()
    {
        Assert.Equal(6.08, new Estimate(10, 2).Lower95, 0.001);
        Assert.Equal(2.776, new Estimate(0, 1) { DegreesOfFreedom = 4 }.Upper95, 0.001);
    }

    private sealed class Line(double[] x, double[] y) : ILeastSquaresProblem
    {
        public int Points => x.Length;

        public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
        {
            for (var i = 0; i < Points; i++)
                (residuals[i], jacobian[i], jacobian[Points + i]) = (
                    parameters[0] + (parameters[1] * x[i]) - y[i],
                    1,
                    x[i]
                );
        }
    }

    private sealed class Rosenbrock : ILeastSquaresProblem
    {
        public int Points => 2;

        public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
        {
            double x = parameters[0],
                y = parameters[1];
            (residuals[0], residuals[1]) = (10 * (y - (x * x)), 1 - x);
            (jacobian[0], jacobian[1], jacobian[2], jacobian[3]) = (-20 * x, -1, 10, 0);
        }
    }
}
