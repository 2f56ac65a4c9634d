using Rig.Models.Fitting;

namespace Rig.Models.Fields;

/// <summary>
/// An elliptical Gaussian as checks see it: averaged over each check's square. The parameters are amplitude, column,
/// row, σx, σy (all lengths in checks) and the correlation of x and y, which unlike an angle is defined for a circle.
/// </summary>
/// <remarks>
/// A square of side w adds w²/12 to the variance. That is exact enough for a field wider than a check;
/// for a narrower one each check is split into smaller squares.
/// </remarks>
internal sealed class GaussianOnChecks(CheckGrid grid, float[] map, int splits) : ILeastSquaresProblem
{
    public int Points => map.Length;

    /// <summary>Fits a map whose peak is positive.</summary>
    public static LeastSquaresSolution Fit(
        CheckGrid grid,
        float[] map,
        Gaussian2D start,
        CancellationToken cancellation
    )
    {
        var (column, row) = grid.Locate(start.Centre);
        var (xx, yy, xy) = start.Covariance();
        return LevenbergMarquardt.Minimise(
            new GaussianOnChecks(grid, map, start.SigmaMinorUm < 0.7 * grid.CheckUm ? 3 : 1),
            [
                map.Max(),
                column,
                row,
                Math.Sqrt(xx) / grid.CheckUm,
                Math.Sqrt(yy) / grid.CheckUm,
                xy / Math.Sqrt(xx * yy),
            ],
            [0, -1, -1, 0.15, 0.15, -0.9],
            [double.PositiveInfinity, grid.Columns, grid.Rows, grid.Columns, grid.Rows, 0.9],
            cancellation
        );
    }

    public static Gaussian2D Shape(CheckGrid grid, LeastSquaresSolution solution)
    {
        var p = solution.Parameters;
        double sigmaX = p[3] * grid.CheckUm,
            sigmaY = p[4] * grid.CheckUm;
        return Gaussian2D.FromCovariance(
            grid.PositionOf(p[1], p[2]),
            sigmaX * sigmaX,
            sigmaY * sigmaY,
            p[5] * sigmaX * sigmaY
        );
    }

    public static double CentreErrorUm(CheckGrid grid, LeastSquaresSolution solution, double noiseVariance) =>
        grid.CheckUm * double.Hypot(solution.StandardError(1, noiseVariance), solution.StandardError(2, noiseVariance));

    /// <summary>Of the circle with the area of the 2σ contour: 4 √(σx σy √(1 − ρ²)).</summary>
    public static Estimate DiameterUm(CheckGrid grid, LeastSquaresSolution solution, double noiseVariance)
    {
        var p = solution.Parameters;
        var diameter = 4 * Shape(grid, solution).SigmaUm;
        ReadOnlySpan<double> logGradient = [0, 0, 0, 0.5 / p[3], 0.5 / p[4], -0.5 * p[5] / (1 - (p[5] * p[5]))];
        return new(diameter, diameter * solution.StandardError(logGradient, noiseVariance));
    }

    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        double amplitude = parameters[0],
            sigmaX = parameters[3],
            sigmaY = parameters[4],
            correlation = parameters[5];
        double side = 1.0 / splits,
            blur = side * side / 12,
            corner = (side - 1) / 2;
        double xx = (sigmaX * sigmaX) + blur,
            yy = (sigmaY * sigmaY) + blur,
            xy = correlation * sigmaX * sigmaY;
        var inverseDeterminant = 1 / ((xx * yy) - (xy * xy));
        var points = Points;
        for (var i = 0; i < points; i++)
        {
            var (row, column) = Math.DivRem(i, grid.Columns);
            double sum = 0,
                byX = 0,
                byY = 0,
                byXx = 0,
                byYy = 0,
                byXy = 0;
            for (var up = 0; up < splits; up++)
            {
                for (var along = 0; along < splits; along++)
                {
                    double x = column + corner + (along * side) - parameters[1],
                        y = row + corner + (up * side) - parameters[2];
                    double u = ((yy * x) - (xy * y)) * inverseDeterminant,
                        v = ((xx * y) - (xy * x)) * inverseDeterminant;
                    var weight = side * side * Math.Exp(-0.5 * ((u * x) + (v * y)));
                    sum += weight;
                    byX += weight * u;
                    byY += weight * v;
                    byXx += weight * u * u;
                    byYy += weight * v * v;
                    byXy += weight * u * v;
                }
            }
            residuals[i] = (amplitude * sum) - map[i];
            jacobian[i] = sum;
            jacobian[points + i] = amplitude * byX;
            jacobian[(2 * points) + i] = amplitude * byY;
            jacobian[(3 * points) + i] = amplitude * ((byXx * sigmaX) + (byXy * correlation * sigmaY));
            jacobian[(4 * points) + i] = amplitude * ((byYy * sigmaY) + (byXy * correlation * sigmaX));
            jacobian[(5 * points) + i] = amplitude * byXy * sigmaX * sigmaY;
        }
    }
}
