using Rig.Models.Fitting;

namespace Rig.Models.Gratings;

/// <summary>Fits a <see cref="GratingScale"/>: peak = floor + rise / (1 + exp((midpoint − bar) / width)).</summary>
/// <remarks>
/// The measured peaks are fitted by least squares from several starts, with the midpoint at each inner bar width in
/// turn. Resampled peaks are then fitted from the best of those results, within the same bounds.
/// </remarks>
internal sealed class BarWidthCurveFit
{
    // The curve's width starts at this share of its midpoint, and is at least this share of the first gap in bar width.
    private const double WidthShare = 0.25;

    // The curve may rise by this many times the range of the measured peaks.
    private const double MostRiseInRanges = 3;

    private readonly double[] barsUm;
    private readonly CancellationToken cancel;
    private readonly double[] lower;
    private readonly double[] upper;
    private readonly double[] best;

    /// <summary>Fits the measured peaks.</summary>
    /// <param name="barsUm">The bar widths, in rising order.</param>
    /// <param name="peaks">The peak response at each bar width.</param>
    /// <param name="earlier">An earlier fit to try as one more start, or null.</param>
    /// <param name="cancel">Stops this fit and any refit.</param>
    public BarWidthCurveFit(double[] barsUm, double[] peaks, GratingScale? earlier, CancellationToken cancel)
    {
        this.barsUm = barsUm;
        this.cancel = cancel;

        // The bounds keep the fit from matching the data with a far tail of the curve.
        var lowestPeak = peaks.Min();
        var highestPeak = peaks.Max();
        var range = highestPeak - lowestPeak;
        var leastFloor = Math.Min(0, lowestPeak - range);
        var leastWidthUm = WidthShare * (barsUm[1] - barsUm[0]);
        lower = new Curve(leastFloor, Rise: 0, MidpointUm: barsUm[0], leastWidthUm).ToArray();
        upper = new Curve(highestPeak, MostRiseInRanges * range, MidpointUm: barsUm[^1], WidthUm: barsUm[^1]).ToArray();

        var starts = new List<Curve>();
        foreach (var barUm in barsUm[1..^1])
            starts.Add(new Curve(Floor: lowestPeak, Rise: range, MidpointUm: barUm, WidthShare * barUm));
        if (earlier is not null)
            starts.Add(new Curve(earlier.Floor, earlier.Rise.Value, earlier.ScaleUm.Value, earlier.WidthUm));

        var solutions = starts.Select(start => Solve(peaks, start.ToArray()));
        best = solutions.MinBy(solution => solution.SumOfSquares)!.Parameters;
    }

    /// <summary>Fits other peaks at the same bar widths, starting from the fit to the measured ones.</summary>
    public Curve Refit(double[] peaks) => Curve.From(Solve(peaks, best).Parameters);

    private LeastSquaresSolution Solve(double[] peaks, double[] start) =>
        LevenbergMarquardt.Minimise(new Problem(barsUm, peaks), start, lower, upper, cancel);

    /// <summary>The curve's four parameters, in the order in which the solver holds them.</summary>
    internal readonly record struct Curve(double Floor, double Rise, double MidpointUm, double WidthUm)
    {
        /// <summary>Reads the solver's vector of parameters.</summary>
        public static Curve From(ReadOnlySpan<double> values) => new(values[0], values[1], values[2], values[3]);

        /// <summary>Writes the parameters as a vector for the solver.</summary>
        public double[] ToArray() => [Floor, Rise, MidpointUm, WidthUm];
    }

    /// <summary>The curve's residuals and their derivatives at each bar width.</summary>
    private sealed class Problem(double[] barsUm, double[] peaks) : ILeastSquaresProblem
    {
        /// <inheritdoc/>
        public int Points => barsUm.Length;

        /// <inheritdoc/>
        public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
        {
            var (floor, rise, midpointUm, widthUm) = Curve.From(parameters);
            var byFloor = jacobian.Slice(0, Points);
            var byRise = jacobian.Slice(Points, Points);
            var byMidpoint = jacobian.Slice(2 * Points, Points);
            var byWidth = jacobian.Slice(3 * Points, Points);
            for (var i = 0; i < Points; i++)
            {
                var widthsPastMidpoint = (barsUm[i] - midpointUm) / widthUm;
                var shareOfRise = 1 / (1 + Math.Exp(-widthsPastMidpoint));
                var slope = rise * shareOfRise * (1 - shareOfRise) / widthUm;

                residuals[i] = floor + (rise * shareOfRise) - peaks[i];
                byFloor[i] = 1;
                byRise[i] = shareOfRise;
                byMidpoint[i] = -slope;
                byWidth[i] = -slope * widthsPastMidpoint;
            }
        }
    }
}
