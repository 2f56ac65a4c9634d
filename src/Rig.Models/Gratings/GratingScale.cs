using Rig.Models.Fitting;

namespace Rig.Models.Gratings;

/// <summary>A logistic curve of peak response against bar width, whose midpoint is the spatial scale (Karamanlis and Gollisch 2021).</summary>
/// <param name="Rise">From the floor to the plateau, in the response's units.</param>
/// <param name="WidthUm">The curve climbs from 27% to 73% between the midpoint − and + this.</param>
public sealed record GratingScale(Estimate ScaleUm, Estimate Rise, double Floor, double WidthUm)
{
    public double At(double barUm) => Floor + (Rise.Value / (1 + Math.Exp((ScaleUm.Value - barUm) / WidthUm)));

    /// <param name="gratings">One for each bar width and phase; null for one that drew no spike.</param>
    /// <param name="earlier">Tried as one more starting point.</param>
    public static Fit<GratingScale> Of(
        IReadOnlyList<(double BarUm, Harmonics? Response)> gratings,
        GratingScale? earlier = null,
        CancellationToken cancel = default
    )
    {
        var byBar = gratings
            .Index()
            .GroupBy(grating => grating.Item.BarUm, grating => grating.Index)
            .OrderBy(bar => bar.Key)
            .ToList();
        if (byBar.Count < 4)
            return Fit.TooLittleData<GratingScale>($"{byBar.Count} bar widths; it needs 4");
        double[] barsUm = [.. byBar.Select(bar => bar.Key)];
        double[] Peaks(double[][] averages) => [.. byBar.Select(phases => phases.Max(phase => averages[phase].Max()))];
        var cycles = gratings
            .Select(grating =>
                grating.Response?.Cycles
                ??
                [
                    [0],
                    [0],
                ]
            )
            .ToList();
        var peaks = Peaks([.. cycles.Select(RepeatedTrials.Mean)]);

        // Floor, rise, midpoint, width. The bounds keep the curve from settling on a tail that the data do not reach.
        var range = peaks.Max() - peaks.Min();
        double[] lower = [Math.Min(0, peaks.Min() - range), 0, barsUm[0], (barsUm[1] - barsUm[0]) / 4],
            upper = [peaks.Max(), 3 * range, barsUm[^1], barsUm[^1]];
        LeastSquaresSolution Solve(double[] heights, double[] start) =>
            LevenbergMarquardt.Minimise(new Logistic(barsUm, heights), start, lower, upper, cancel);
        var starts = barsUm[1..^1].Select(barUm => new[] { peaks.Min(), range, barUm, barUm / 4 }).ToList();
        if (earlier is not null)
            starts.Add([earlier.Floor, earlier.Rise.Value, earlier.ScaleUm.Value, earlier.WidthUm]);
        var best = starts.Select(start => Solve(peaks, start)).MinBy(solution => solution.SumOfSquares)!.Parameters;

        var fitted = RepeatedTrials.Bootstrap(cycles, averages =>
        {
            var heights = Peaks(averages);
            return [.. Solve(heights, best).Parameters, heights[^(heights.Length / 2)..].Average() - heights[0]];
        });
        var (rise, scale, climb) = (fitted[1], fitted[2], fitted[4]);
        if (
            !gratings.Any(grating =>
                grating.Response is { } h && Math.Min(h.F1.P, h.F2.P) < RepeatedTrials.Significance / gratings.Count
            )
        )
            return Fit.NoResponse<GratingScale>("neither F1 nor F2 is significant for any grating");
        if (!(climb.Value > 3 * climb.StandardError))
            return Fit.TooLittleData<GratingScale>("the peak response does not clearly rise with bar width");
        if (scale.Value <= barsUm[0] || scale.Value >= barsUm[^1])
            return Fit.TooLittleData<GratingScale>($"the midpoint is not between {barsUm[0]:0} and {barsUm[^1]:0} µm");
        return Fit.Good(new GratingScale(scale, rise, fitted[0].Value, fitted[3].Value), $"{barsUm.Length} bar widths");
    }

    private sealed class Logistic(double[] barsUm, double[] peaks) : ILeastSquaresProblem
    {
        public int Points => barsUm.Length;

        public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
        {
            for (var i = 0; i < Points; i++)
            {
                var z = (barsUm[i] - parameters[2]) / parameters[3];
                var share = 1 / (1 + Math.Exp(-z));
                var slope = parameters[1] * share * (1 - share) / parameters[3];
                residuals[i] = parameters[0] + (parameters[1] * share) - peaks[i];
                (jacobian[i], jacobian[Points + i], jacobian[(2 * Points) + i], jacobian[(3 * Points) + i]) = (
                    1,
                    share,
                    -slope,
                    -slope * z
                );
            }
        }
    }
}
