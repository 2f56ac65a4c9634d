using System.Numerics.Tensors;
using Rig.Models.Fitting;

namespace Rig.Models.Fields;

/// <summary>A difference of Gaussians in space times a difference of two low-pass filters in time (Karamanlis and Gollisch 2021).</summary>
/// <param name="Shape">The centre's Gaussian.</param>
/// <param name="SurroundStrength">The surround's peak over the centre's; null, like the scale, if no surround shows above the noise.</param>
/// <param name="SurroundScale">The surround's σ over the centre's.</param>
/// <param name="FirstPeak">p₁, in contrast at the centre; negative, like p₂, for an OFF cell.</param>
/// <param name="TimeCourse">The fitted filter as each lag of the average sees it.</param>
public sealed record ParametricField(
    Gaussian2D Shape,
    Estimate DiameterUm,
    Estimate? SurroundStrength,
    Estimate? SurroundScale,
    Estimate FirstPeak,
    Estimate SecondPeak,
    Estimate FirstTauMs,
    Estimate SecondTauMs,
    Estimate Order,
    float[] TimeCourse
)
{
    private const int FewestLags = 7;

    // χ² for the surround's two parameters at the 1% level.
    private const double SurroundEvidence = 9.2;

    /// <summary>
    /// Fits the average within 6σ of a known field. With either factor fixed, the squared error of the whole is that of
    /// the other factor against a projection of the average, so the two are fitted in turn.
    /// </summary>
    public static Fit<ParametricField> Of(Sta sta, ReceptiveField field, CancellationToken cancellation = default)
    {
        if (sta.Lags < FewestLags || !(sta.NoiseSd > 0))
            return Fit.TooLittleData<ParametricField>(
                $"{sta.Spikes} spikes and {sta.Lags} lags; the filters need {FewestLags} lags"
            );
        var window = new StaWindow(sta, field.Shape, Math.Max(6 * field.Shape.SigmaMajorUm, 3 * sta.Grid.CheckUm));
        var (grid, shape, profile) = (window.Grid, field.Shape, window.Template(field.Shape));
        var (sign, frameMs) = (field.Polarity == Polarity.On ? 1f : -1f, 1000 * field.FrameSeconds);
        var peakLag = Math.Max(1, field.PeakLagSeconds / field.FrameSeconds);
        double[]? filters = null;
        for (var pass = 1; ; pass++)
        {
            var length = TensorPrimitives.Norm(profile);
            var course = Array.ConvertAll(window.TimeCourse(profile), value => sign * value / length);
            var (inTime, height) = (new TwoLowPasses(course), Math.Max(1e-9, course.Max()));
            var time = LevenbergMarquardt.Minimise(
                inTime,
                filters ?? [1.3 * height, 0.5 * height, 1.1 * peakLag, 2 * peakLag, 6],
                [0, 0, 0.3, 0.3, 1],
                [10 * height, 10 * height, sta.Lags, 2 * sta.Lags, 60],
                cancellation
            );
            filters = time.Parameters;

            var fitted = Array.ConvertAll(inTime.Fitted(filters), value => sign * value);
            var map = window.Map(fitted);
            var space = InSpace(grid, map, shape, sta.NoiseSd, cancellation);
            var (p, hasSurround) = (space.Parameters, space.Parameters.Length > 6);
            shape = GaussianOnChecks.Shape(grid, space);
            profile = window.Template(shape);
            if (hasSurround)
            {
                var surround = window.Template(
                    shape with
                    {
                        SigmaMajorUm = p[7] * shape.SigmaMajorUm,
                        SigmaMinorUm = p[7] * shape.SigmaMinorUm,
                    }
                );
                TensorPrimitives.MultiplyAdd(surround, (float)-p[6], profile, profile);
            }
            if (pass < 2)
                continue;

            var variance = Math.Max(space.ResidualVariance, sta.NoiseSd * sta.NoiseSd);
            ReadOnlySpan<double> logGradient =
            [
                0,
                0,
                0,
                0.5 / p[3],
                0.5 / p[4],
                -0.5 * p[5] / (1 - (p[5] * p[5])),
                0,
                0,
            ];
            var diameter = new Estimate(
                4 * shape.SigmaUm,
                4 * shape.SigmaUm * space.StandardError(logGradient[..p.Length], variance)
            );
            if (!(diameter.StandardError < diameter.Value / 2 && double.IsFinite(time.SumOfSquares)))
                return Fit.TooLittleData<ParametricField>(
                    "the centre's size is uncertain; it needs more spikes or smaller checks"
                );
            var t = ParameterErrors.Of(
                inTime,
                filters,
                Math.Max(sta.NoiseSd / length, Math.Sqrt(time.ResidualVariance))
            );
            return Fit.Good(
                new ParametricField(
                    shape,
                    diameter,
                    hasSurround
                        ? Scaled(
                            new(p[6], space.StandardError(6, variance)),
                            Unblurring(grid, field.Shape, shape, p[7])
                        )
                        : null,
                    hasSurround ? new Estimate(p[7], space.StandardError(7, variance)) : null,
                    Scaled(t[0], sign),
                    Scaled(t[1], sign),
                    Scaled(t[2], frameMs),
                    Scaled(t[3], frameMs),
                    t[4],
                    fitted
                ),
                hasSurround
                    ? $"centre and surround from {sta.Spikes} spikes"
                    : $"no surround shows in {sta.Spikes} spikes"
            );
        }
    }

    private static LeastSquaresSolution InSpace(
        CheckGrid grid,
        float[] map,
        Gaussian2D start,
        double noiseSd,
        CancellationToken cancellation
    )
    {
        var alone = GaussianOnChecks.Fit(grid, map, start, cancellation);
        var both = LevenbergMarquardt.Minimise(
            new SurroundOnChecks(grid, map, Splits(grid, start)),
            [.. alone.Parameters, 0.05, 2.5],
            [0, -1, -1, 0.15, 0.15, -0.9, 0, 1.5],
            [double.PositiveInfinity, grid.Columns, grid.Rows, grid.Columns, grid.Rows, 0.9, 0.9, 8],
            cancellation
        );
        var evidence = (alone.SumOfSquares - both.SumOfSquares) / Math.Max(both.ResidualVariance, noiseSd * noiseSd);
        return evidence > SurroundEvidence && both.UnitCovariance is not null ? both : alone;
    }

    private static int Splits(CheckGrid grid, Gaussian2D field) => field.SigmaMinorUm < 0.7 * grid.CheckUm ? 3 : 1;

    /// <summary>The checks' blur lowers the centre's peak more than the surround's; this undoes that in their ratio.</summary>
    private static double Unblurring(CheckGrid grid, Gaussian2D start, Gaussian2D centre, double scale)
    {
        var blur = Math.Pow(grid.CheckUm / centre.SigmaUm, 2) / 12;
        return (1 + (blur / (scale * scale))) / (1 + (blur / Math.Pow(Splits(grid, start), 2)));
    }

    private static Estimate Scaled(Estimate estimate, double factor) =>
        new(factor * estimate.Value, Math.Abs(factor) * estimate.StandardError);
}
