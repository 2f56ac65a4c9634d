using System.Numerics.Tensors;
using Rig.Models.Fitting;

namespace Rig.Models.Fields;

/// <summary>
/// Finds receptive fields in spike-triggered averages (Liu et al. 2022; Karamanlis and Gollisch 2021).
/// </summary>
/// <remarks>
/// The average's peak is first tested against the noise. A singular value decomposition (SVD) of the checks near the
/// peak gives a first time course. Projecting the average onto that time course gives a map, to which a Gaussian is
/// fitted. Projecting the average onto the Gaussian then gives a time course with less noise than the SVD's, and the
/// map is made and fitted again. There are three such passes in all.
/// </remarks>
public static class ReceptiveFields
{
    private const int MinSpikes = 30;
    private const int MinChecksAcross = 3;

    // With fewer spikes than this, a healthy cell may well show no peak.
    private const int MinSpikesForNoResponse = 200;

    // An earlier fit is used as the start if the peak lies within about 2σ of its centre.
    private const double MinStartWeightAtPeak = 0.1;

    // The SVD uses only the checks that carry most of the signal. The Gaussian's fit needs its flanks too.
    private const double SvdRadiusSigmas = 2;
    private const double MapRadiusSigmas = 4;

    private const int Passes = 3;

    /// <summary>Fits an elliptical Gaussian and a time course to a spike-triggered average.</summary>
    /// <param name="sta">The average, which needs at least 30 spikes and 3 × 3 checks.</param>
    /// <param name="frameSeconds">The time from one noise frame to the next.</param>
    /// <param name="start">An earlier fit to start from. It is ignored if the peak now lies outside it.</param>
    /// <param name="cancellation">Abandons the fit.</param>
    public static Fit<ReceptiveField> Fit(
        Sta sta,
        double frameSeconds,
        ReceptiveField? start = null,
        CancellationToken cancellation = default
    )
    {
        var failure = CheckAverage(sta);
        if (failure is not null)
            return failure;

        var peak = FieldPeak.Find(sta);
        if (!peak.IsSignificant)
        {
            var reason = $"no peak above the noise in {sta.Spikes} spikes (largest z = {peak.Z:0.0})";
            return sta.Spikes < MinSpikesForNoResponse ? TooLittleData(reason) : NoResponse(reason);
        }

        var shape = StartingShape(peak, start);
        var nearPeak = new StaWindow(sta, shape.Centre, radiusUm: SvdRadiusSigmas * shape.SigmaMajorUm);
        var svdTimeCourse = nearPeak.FirstSingularTimeCourse(nearPeak.Template(shape));

        var pass = FitMap(sta, shape, svdTimeCourse, cancellation);
        for (var i = 1; i < Passes; i++)
        {
            var timeCourse = TimeCourses.Denoised(pass.TimeCourse, sta.NoiseSd);
            pass = FitMap(sta, pass.Shape, timeCourse, cancellation);
        }

        var field = ToField(sta, pass, peak, frameSeconds);
        return Judge(sta, field, pass.Solution.Converged);
    }

    /// <summary>A failed fit if the average cannot hold a field, and otherwise null.</summary>
    private static Fit<ReceptiveField>? CheckAverage(Sta sta)
    {
        if (sta.Spikes < MinSpikes)
            return TooLittleData($"{sta.Spikes} spikes; a field needs at least {MinSpikes}");

        var grid = sta.Grid;
        if (Math.Min(grid.Columns, grid.Rows) < MinChecksAcross)
        {
            return TooLittleData(
                $"{grid.Columns} × {grid.Rows} checks; a field needs at least {MinChecksAcross} × {MinChecksAcross}"
            );
        }

        if (!float.IsFinite(TensorPrimitives.Sum(sta.Values)))
            return TooLittleData("the average holds values that are not numbers");

        var countsVary = sta.NoiseSd > 0;
        if (!countsVary)
            return NoResponse("the spike count is the same in every frame");
        return null;
    }

    private static Gaussian2D StartingShape(FieldPeak peak, ReceptiveField? earlier)
    {
        if (earlier is not null && earlier.Shape.Weight(peak.Position) > MinStartWeightAtPeak)
            return earlier.Shape;
        return new Gaussian2D(peak.Position, peak.SigmaUm, peak.SigmaUm, AngleDeg: 0);
    }

    /// <summary>
    /// Makes the map for a time course, fits a Gaussian to it, and finds that Gaussian's time course.
    /// </summary>
    private static Pass FitMap(Sta sta, Gaussian2D start, float[] timeCourse, CancellationToken cancellation)
    {
        var window = StaWindow.ForFitting(sta, start, MapRadiusSigmas);
        var map = window.Map(timeCourse);
        var solution = GaussianOnChecks.Fit(window.Grid, map, start, cancellation);
        var shape = GaussianOnChecks.Shape(window.Grid, solution);
        var template = window.Template(shape);
        return new Pass(window.Grid, map, solution, shape, template, window.TimeCourse(template));
    }

    private static ReceptiveField ToField(Sta sta, Pass pass, FieldPeak peak, double frameSeconds)
    {
        var (lagFrames, polarity) = TimeCourses.FirstLobe(pass.TimeCourse, sta.NoiseSd);
        var noiseVariance = sta.NoiseVarianceOf(pass.Solution);
        return new ReceptiveField
        {
            Shape = pass.Shape,
            CentreErrorUm = GaussianOnChecks.CentreErrorUm(pass.Grid, pass.Solution, noiseVariance),
            DiameterUm = GaussianOnChecks.DiameterUm(pass.Grid, pass.Solution, noiseVariance),
            Polarity = polarity,
            PeakLagSeconds = lagFrames * frameSeconds,
            PeakZ = peak.Z,
            MapGrid = pass.Grid,
            Map = Divided(pass.Map, pass.Map.Max()),
            TimeCourse = Divided(pass.TimeCourse, TensorPrimitives.Norm(pass.Template)),
            FrameSeconds = frameSeconds,
        };
    }

    private static Fit<ReceptiveField> Judge(Sta sta, ReceptiveField field, bool converged)
    {
        var (column, row) = sta.Grid.Locate(field.Centre);
        if (IsBeyondEdge(column, sta.Grid.Columns) || IsBeyondEdge(row, sta.Grid.Rows))
            return TooLittleData("the field's centre lies beyond the edge of the checks");

        var radiusUm = field.DiameterUm.Value / 2;
        var isPrecise = field.DiameterUm.StandardError < radiusUm && field.CentreErrorUm < radiusUm;
        if (!converged || !isPrecise)
        {
            return TooLittleData(
                $"a peak (z = {field.PeakZ:0.0}) of uncertain shape; it needs more spikes or smaller checks"
            );
        }
        return Models.Fit.Good(field, $"z = {field.PeakZ:0.0} from {sta.Spikes} spikes");
    }

    // Whole numbers are the centres of checks, so the grid reaches half a check beyond the first and the last.
    private static bool IsBeyondEdge(double columnOrRow, int count) => columnOrRow < -0.5 || columnOrRow > count - 0.5;

    private static float[] Divided(float[] values, float divisor) => Array.ConvertAll(values, value => value / divisor);

    private static Fit<ReceptiveField> TooLittleData(string reason) => Models.Fit.TooLittleData<ReceptiveField>(reason);

    private static Fit<ReceptiveField> NoResponse(string reason) => Models.Fit.NoResponse<ReceptiveField>(reason);

    /// <summary>What one pass of the fit found.</summary>
    /// <param name="Grid">The checks that the map and the template cover.</param>
    /// <param name="Map">The average projected onto the time course that the pass was given.</param>
    /// <param name="Solution">The fit of a Gaussian to the map.</param>
    /// <param name="Shape">That Gaussian, in µm.</param>
    /// <param name="Template">Its weight at each check.</param>
    /// <param name="TimeCourse">The average projected onto the template.</param>
    private sealed record Pass(
        CheckGrid Grid,
        float[] Map,
        LeastSquaresSolution Solution,
        Gaussian2D Shape,
        float[] Template,
        float[] TimeCourse
    );
}
