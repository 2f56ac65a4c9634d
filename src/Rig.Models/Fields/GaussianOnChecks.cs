using System.Runtime.CompilerServices;
using Rig.Models.Fitting;

namespace Rig.Models.Fields;

/// <summary>The least-squares problem of fitting an elliptical Gaussian to a map of checks.</summary>
/// <remarks>
/// A check measures the mean of the field over its square, so the Gaussian is averaged over each check too. Averaging
/// over a square of side w adds w²/12 to the variance. That is exact enough for a field that is wider than a check. For
/// a narrower one, each check is split into smaller squares. The ellipse is described by σx, σy and the correlation of
/// x and y, because an angle would be undefined for a circle. All lengths are in checks.
/// </remarks>
/// <param name="grid">The checks that the map covers.</param>
/// <param name="map">The measured value at each check, in the grid's order.</param>
/// <param name="splits">The number of smaller squares along each side of a check.</param>
internal sealed class GaussianOnChecks(CheckGrid grid, float[] map, int splits) : ILeastSquaresProblem
{
    /// <summary>The index of the Gaussian's height, in the units of the map.</summary>
    public const int Amplitude = 0;

    /// <summary>The index of the column at the Gaussian's centre.</summary>
    public const int CentreColumn = 1;

    /// <summary>The index of the row at the Gaussian's centre.</summary>
    public const int CentreRow = 2;

    /// <summary>The index of the standard deviation along x.</summary>
    public const int SigmaX = 3;

    /// <summary>The index of the standard deviation along y.</summary>
    public const int SigmaY = 4;

    /// <summary>The index of the correlation of x and y, which tilts the ellipse.</summary>
    public const int Correlation = 5;

    /// <summary>The number of the Gaussian's parameters.</summary>
    public const int ParameterCount = 6;

    private const double NarrowFieldSigmaChecks = 0.7;
    private const int SplitsForNarrowField = 3;

    // The centre may lie a little outside the map, so that a field beyond its edge can be recognised as such.
    private const double MinColumnOrRow = -1;
    private const double MinSigmaChecks = 0.15;
    private const double MaxCorrelation = 0.9;

    // The diameter of the 2σ contour.
    private const double SigmasPerDiameter = 4;

    /// <inheritdoc/>
    public int Points => map.Length;

    /// <summary>Fits a Gaussian to a map whose peak is positive, starting from a guess at its shape.</summary>
    public static LeastSquaresSolution Fit(
        CheckGrid grid,
        float[] map,
        Gaussian2D start,
        CancellationToken cancellation
    )
    {
        var (column, row) = grid.Locate(start.Centre);
        var (xx, yy, xy) = start.Covariance();
        var sigmaX = Math.Sqrt(xx) / grid.CheckUm;
        var sigmaY = Math.Sqrt(yy) / grid.CheckUm;
        var correlation = xy / Math.Sqrt(xx * yy);
        double[] parameters = [map.Max(), column, row, sigmaX, sigmaY, correlation];

        var problem = new GaussianOnChecks(grid, map, SplitsFor(grid, start));
        return LevenbergMarquardt.Minimise(problem, parameters, LowerBounds(), UpperBounds(grid), cancellation);
    }

    /// <summary>The least value of each parameter. The amplitude cannot be negative.</summary>
    public static double[] LowerBounds() =>
        [0, MinColumnOrRow, MinColumnOrRow, MinSigmaChecks, MinSigmaChecks, -MaxCorrelation];

    /// <summary>The greatest value of each parameter. The map's size limits both the centre and the σ.</summary>
    public static double[] UpperBounds(CheckGrid grid) =>
        [double.PositiveInfinity, grid.Columns, grid.Rows, grid.Columns, grid.Rows, MaxCorrelation];

    /// <summary>How many squares each side of a check must be split into for a field of the given shape.</summary>
    public static int SplitsFor(CheckGrid grid, Gaussian2D field) =>
        field.SigmaMinorUm < NarrowFieldSigmaChecks * grid.CheckUm ? SplitsForNarrowField : 1;

    /// <summary>The variance that averaging over a square adds along each axis, given the square of its side.</summary>
    public static double BlurVariance(double sideSquared) => sideSquared / 12;

    /// <summary>The fitted Gaussian, in µm on the retina.</summary>
    public static Gaussian2D Shape(CheckGrid grid, LeastSquaresSolution solution)
    {
        var parameters = solution.Parameters;
        var centre = grid.PositionOf(parameters[CentreColumn], parameters[CentreRow]);
        var sigmaXUm = parameters[SigmaX] * grid.CheckUm;
        var sigmaYUm = parameters[SigmaY] * grid.CheckUm;
        return Gaussian2D.FromCovariance(
            centre,
            xx: sigmaXUm * sigmaXUm,
            yy: sigmaYUm * sigmaYUm,
            xy: parameters[Correlation] * sigmaXUm * sigmaYUm
        );
    }

    /// <summary>The root of the summed variances of the centre's x and y, in µm.</summary>
    public static double CentreErrorUm(CheckGrid grid, LeastSquaresSolution solution, double noiseVariance)
    {
        var columnError = solution.StandardError(CentreColumn, noiseVariance);
        var rowError = solution.StandardError(CentreRow, noiseVariance);
        return grid.CheckUm * double.Hypot(columnError, rowError);
    }

    /// <summary>
    /// The diameter in µm of the circle that has the area of the 2σ contour: 4 √(σx σy √(1 − ρ²)), where ρ is the
    /// correlation. The solution may have further parameters after the Gaussian's.
    /// </summary>
    public static Estimate DiameterUm(CheckGrid grid, LeastSquaresSolution solution, double noiseVariance)
    {
        var parameters = solution.Parameters;
        var correlation = parameters[Correlation];
        var diameterUm = SigmasPerDiameter * Shape(grid, solution).SigmaUm;

        var gradientOfLogarithm = new double[parameters.Length];
        gradientOfLogarithm[SigmaX] = 0.5 / parameters[SigmaX];
        gradientOfLogarithm[SigmaY] = 0.5 / parameters[SigmaY];
        gradientOfLogarithm[Correlation] = -0.5 * correlation / (1 - (correlation * correlation));
        var relativeError = solution.StandardError(gradientOfLogarithm, noiseVariance);
        return new Estimate(diameterUm, diameterUm * relativeError);
    }

    /// <inheritdoc/>
    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        var amplitude = parameters[Amplitude];
        var sigmaX = parameters[SigmaX];
        var sigmaY = parameters[SigmaY];
        var correlation = parameters[Correlation];
        var gaussian = new BlurredGaussian(parameters, splits);

        var points = Points;
        for (var i = 0; i < points; i++)
        {
            var (row, column) = Math.DivRem(i, grid.Columns);
            var mean = gaussian.MeanOverCheck(column, row);
            residuals[i] = (amplitude * mean.G) - map[i];

            jacobian[(Amplitude * points) + i] = mean.G;
            jacobian[(CentreColumn * points) + i] = amplitude * mean.Gu;
            jacobian[(CentreRow * points) + i] = amplitude * mean.Gv;
            jacobian[(SigmaX * points) + i] = amplitude * ((mean.Guu * sigmaX) + (mean.Guv * correlation * sigmaY));
            jacobian[(SigmaY * points) + i] = amplitude * ((mean.Gvv * sigmaY) + (mean.Guv * correlation * sigmaX));
            jacobian[(Correlation * points) + i] = amplitude * mean.Guv * sigmaX * sigmaY;
        }
    }

    /// <summary>
    /// The means over one check of the Gaussian g, and of its products with u and v, from which its derivatives follow.
    /// At an offset (x, y) from the centre, (u, v) is the inverse covariance matrix times (x, y), and g is
    /// exp(−(ux + vy)/2).
    /// </summary>
    private struct CheckMeans
    {
        public double G;
        public double Gu;
        public double Gv;
        public double Guu;
        public double Gvv;
        public double Guv;
    }

    /// <summary>
    /// A Gaussian of height 1, widened by the blur of one of the squares into which a check is split.
    /// </summary>
    private readonly struct BlurredGaussian
    {
        private readonly int splits;
        private readonly double side;
        private readonly double firstSquareOffset;
        private readonly double centreColumn;
        private readonly double centreRow;
        private readonly double xx;
        private readonly double yy;
        private readonly double xy;
        private readonly double inverseDeterminant;

        public BlurredGaussian(ReadOnlySpan<double> parameters, int splits)
        {
            this.splits = splits;
            side = 1.0 / splits;
            firstSquareOffset = (side - 1) / 2;
            centreColumn = parameters[CentreColumn];
            centreRow = parameters[CentreRow];

            var blur = BlurVariance(side * side);
            xx = (parameters[SigmaX] * parameters[SigmaX]) + blur;
            yy = (parameters[SigmaY] * parameters[SigmaY]) + blur;
            xy = parameters[Correlation] * parameters[SigmaX] * parameters[SigmaY];
            inverseDeterminant = 1 / ((xx * yy) - (xy * xy));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public CheckMeans MeanOverCheck(int column, int row)
        {
            var means = default(CheckMeans);
            for (var squareRow = 0; squareRow < splits; squareRow++)
            {
                var y = row + firstSquareOffset + (squareRow * side) - centreRow;
                for (var squareColumn = 0; squareColumn < splits; squareColumn++)
                {
                    var x = column + firstSquareOffset + (squareColumn * side) - centreColumn;
                    var u = ((yy * x) - (xy * y)) * inverseDeterminant;
                    var v = ((xx * y) - (xy * x)) * inverseDeterminant;
                    var gTimesArea = side * side * Math.Exp(-0.5 * ((u * x) + (v * y)));

                    means.G += gTimesArea;
                    means.Gu += gTimesArea * u;
                    means.Gv += gTimesArea * v;
                    means.Guu += gTimesArea * u * u;
                    means.Gvv += gTimesArea * v * v;
                    means.Guv += gTimesArea * u * v;
                }
            }
            return means;
        }
    }
}
