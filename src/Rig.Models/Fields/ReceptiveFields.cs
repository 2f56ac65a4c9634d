using System.Numerics.Tensors;
using Rig.Models.Fitting;

namespace Rig.Models.Fields;

/// <summary>Receptive fields from spike-triggered averages (Liu et al. 2022; Karamanlis and Gollisch 2021).</summary>
public static class ReceptiveFields
{
    private const int FewestSpikes = 30;

    // With fewer spikes than this, a healthy cell may well show no peak.
    private const int SpikesToShowAPeak = 200;

    /// <summary>
    /// Tests the peak against noise, splits the average near it into space and time by SVD, and fits a Gaussian to the
    /// map. It then takes the time course through that Gaussian, which lets in less noise than the SVD, and fits again.
    /// </summary>
    /// <param name="frameSeconds">The time from one noise frame to the next.</param>
    /// <param name="start">An earlier fit to start from. It is ignored if the peak now lies outside it.</param>
    public static Fit<ReceptiveField> Fit(
        Sta sta,
        double frameSeconds,
        ReceptiveField? start = null,
        CancellationToken cancellation = default
    )
    {
        if (sta.Spikes < FewestSpikes)
            return TooLittle($"{sta.Spikes} spikes; a field needs at least {FewestSpikes}");
        if (Math.Min(sta.Grid.Columns, sta.Grid.Rows) < 3)
            return TooLittle($"{sta.Grid.Columns} × {sta.Grid.Rows} checks; a field needs at least 3 × 3");
        if (!float.IsFinite(TensorPrimitives.Sum(sta.Values)))
            return TooLittle("the average holds values that are not numbers");
        if (!(sta.NoiseSd > 0))
            return Models.Fit.NoResponse<ReceptiveField>("the spike count is the same in every frame");
        var peak = FieldPeak.Find(sta);
        if (!peak.IsSignificant)
        {
            var reason = $"no peak above the noise in {sta.Spikes} spikes (largest z = {peak.Z:0.0})";
            return sta.Spikes < SpikesToShowAPeak ? TooLittle(reason) : Models.Fit.NoResponse<ReceptiveField>(reason);
        }

        var shape =
            start?.Shape.Weight(peak.Position) > 0.1 ? start.Shape : new(peak.Position, peak.SigmaUm, peak.SigmaUm, 0);
        var near = new StaWindow(sta, shape, 2 * shape.SigmaMajorUm);
        var timeCourse = near.FirstSingularTimeCourse(near.Template(shape));
        for (var pass = 1; ; pass++)
        {
            var window = new StaWindow(sta, shape, Math.Max(4 * shape.SigmaMajorUm, 3 * sta.Grid.CheckUm));
            var map = window.Map(pass == 1 ? timeCourse : WithoutNoise(timeCourse, sta.NoiseSd));
            var solution = GaussianOnChecks.Fit(window.Grid, map, shape, cancellation);
            shape = GaussianOnChecks.Shape(window.Grid, solution);
            var template = window.Template(shape);
            timeCourse = window.TimeCourse(template);
            if (pass < 3)
                continue;

            var (lag, polarity) = FirstLobe(timeCourse, sta.NoiseSd);
            // Bursts that span frames, and a field that is no Gaussian, both show as scatter beyond the known noise.
            var noiseVariance = Math.Max(solution.ResidualVariance, sta.NoiseSd * sta.NoiseSd);
            return Judge(
                sta,
                solution,
                new()
                {
                    Shape = shape,
                    CentreErrorUm = GaussianOnChecks.CentreErrorUm(window.Grid, solution, noiseVariance),
                    DiameterUm = GaussianOnChecks.DiameterUm(window.Grid, solution, noiseVariance),
                    Polarity = polarity,
                    PeakLagSeconds = lag * frameSeconds,
                    PeakZ = peak.Z,
                    MapGrid = window.Grid,
                    Map = Divided(map, map.Max()),
                    TimeCourse = Divided(timeCourse, TensorPrimitives.Norm(template)),
                    FrameSeconds = frameSeconds,
                }
            );
        }
    }

    private static Fit<ReceptiveField> Judge(Sta sta, LeastSquaresSolution solution, ReceptiveField field)
    {
        var (column, row) = sta.Grid.Locate(field.Centre);
        if (column < -0.5 || column > sta.Grid.Columns - 0.5 || row < -0.5 || row > sta.Grid.Rows - 0.5)
            return TooLittle("the field's centre lies beyond the edge of the checks");
        var diameter = field.DiameterUm;
        if (
            !(
                solution.Converged
                && diameter.StandardError < diameter.Value / 2
                && field.CentreErrorUm < diameter.Value / 2
            )
        )
            return TooLittle(
                $"a peak (z = {field.PeakZ:0.0}) of uncertain shape; it needs more spikes or smaller checks"
            );
        return Models.Fit.Good(field, $"z = {field.PeakZ:0.0} from {sta.Spikes} spikes");
    }

    /// <summary>Shrinks each lag by its share of noise, and drops those within two SD of zero.</summary>
    private static float[] WithoutNoise(float[] timeCourse, double noiseSd)
    {
        var floor = (float)Math.Min(2 * noiseSd, Math.Abs(TensorPrimitives.MaxMagnitude(timeCourse)) / 2);
        return Array.ConvertAll(timeCourse, value => Math.Abs(value) > floor ? value - (floor * floor / value) : 0);
    }

    private static (double Lag, Polarity Polarity) FirstLobe(float[] timeCourse, double noiseSd)
    {
        // A lobe must also be a fair part of the largest, or a long recording would turn a ripple into the polarity.
        double largest = Math.Abs(TensorPrimitives.MaxMagnitude(timeCourse));
        var threshold = Math.Min(largest, Math.Max(4 * noiseSd, 0.3 * largest));
        var lag = Math.Max(0, Array.FindIndex(timeCourse, value => Math.Abs(value) >= threshold));
        var sign = timeCourse[lag] < 0 ? -1 : 1;
        while (lag + 1 < timeCourse.Length && sign * timeCourse[lag + 1] > sign * timeCourse[lag])
            lag++;
        var polarity = sign > 0 ? Polarity.On : Polarity.Off;
        if (lag == 0 || lag == timeCourse.Length - 1)
            return (lag, polarity);
        double before = timeCourse[lag - 1],
            after = timeCourse[lag + 1];
        return (lag + ((before - after) / (2 * (before + after - (2 * timeCourse[lag])))), polarity);
    }

    private static float[] Divided(float[] values, float divisor) => Array.ConvertAll(values, value => value / divisor);

    private static Fit<ReceptiveField> TooLittle(string reason) => Models.Fit.TooLittleData<ReceptiveField>(reason);
}
