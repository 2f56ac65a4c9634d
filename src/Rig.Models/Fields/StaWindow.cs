using System.Numerics.Tensors;
using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>The part of a spike-triggered average that lies around a field, as a matrix of lags by checks.</summary>
/// <remarks>
/// If the average is a map times a time course, then projecting it onto either one gives the other. Whatever it is
/// projected onto is first scaled to unit length, so the noise in the result has the same SD as in the average.
/// </remarks>
internal sealed class StaWindow
{
    // However small the field, a fit needs some checks around it.
    private const double MinFittingRadiusChecks = 3;

    // Keeps a map or time course of zeros from being divided by zero.
    private const float MinLength = 1e-20f;

    private const int PowerIterations = 8;

    private readonly float[][] frames;

    /// <summary>Copies the checks that come within a distance of a point, in both x and y.</summary>
    public StaWindow(Sta sta, PointUm centre, double radiusUm)
    {
        var window = sta.Grid.Around(centre, radiusUm);
        Grid = sta.Grid.Crop(window);
        frames = new float[sta.Lags][];
        for (var lag = 0; lag < sta.Lags; lag++)
            frames[lag] = sta.Grid.Whole.Extract(sta.Frame(lag), window);
    }

    /// <summary>The checks in the window. Maps and templates are in this grid's order.</summary>
    public CheckGrid Grid { get; }

    /// <summary>The window within a multiple of a field's larger σ, and at least three checks, of its centre.</summary>
    public static StaWindow ForFitting(Sta sta, Gaussian2D field, double radiusSigmas)
    {
        var radiusUm = Math.Max(radiusSigmas * field.SigmaMajorUm, MinFittingRadiusChecks * sta.Grid.CheckUm);
        return new StaWindow(sta, field.Centre, radiusUm);
    }

    /// <summary>The sum of the frames, weighted by a time course.</summary>
    public float[] Map(float[] timeCourse)
    {
        var length = Math.Max(TensorPrimitives.Norm(timeCourse), MinLength);
        var map = new float[Grid.Count];
        for (var lag = 0; lag < frames.Length; lag++)
            TensorPrimitives.MultiplyAdd(frames[lag], timeCourse[lag] / length, map, map);
        return map;
    }

    /// <summary>The sum of the checks at each lag, weighted by a map.</summary>
    public float[] TimeCourse(float[] map)
    {
        var length = Math.Max(TensorPrimitives.Norm(map), MinLength);
        return Array.ConvertAll(frames, frame => TensorPrimitives.Dot(frame, map) / length);
    }

    /// <summary>
    /// The map that a Gaussian field would give: its weight at each check, widened by the checks' blur.
    /// </summary>
    public float[] Template(Gaussian2D field)
    {
        var (xx, yy, xy) = field.Covariance();
        var blur = GaussianOnChecks.BlurVariance(Grid.CheckUm * Grid.CheckUm);
        var blurred = Gaussian2D.FromCovariance(field.Centre, xx + blur, yy + blur, xy);

        var template = new float[Grid.Count];
        for (var check = 0; check < template.Length; check++)
        {
            var (row, column) = Math.DivRem(check, Grid.Columns);
            template[check] = (float)blurred.Weight(Grid.PositionOf(column, row));
        }
        return template;
    }

    /// <summary>
    /// The time course of the first component of the singular value decomposition, found by power iteration. Its sign
    /// is such that the component's map resembles the starting map, and not its negative.
    /// </summary>
    public float[] FirstSingularTimeCourse(float[] startingMap)
    {
        var timeCourse = TimeCourse(startingMap);
        for (var i = 0; i < PowerIterations; i++)
        {
            var map = Map(timeCourse);
            timeCourse = TimeCourse(map);
        }
        return timeCourse;
    }
}
