using System.Numerics.Tensors;

namespace Rig.Models.Fields;

/// <summary>The part of an average around a field, as a matrix of lags by checks.</summary>
internal sealed class StaWindow
{
    private readonly float[][] frames;

    public StaWindow(Sta sta, Gaussian2D field, double radiusUm)
    {
        var window = sta.Grid.Around(field.Centre, radiusUm);
        Grid = sta.Grid.Crop(window);
        frames = new float[sta.Lags][];
        for (var lag = 0; lag < sta.Lags; lag++)
        {
            frames[lag] = new float[window.Count];
            for (var row = 0; row < window.Rows; row++)
            {
                sta.Frame(lag)
                    .Slice(((window.Bottom + row) * sta.Grid.Columns) + window.Left, window.Columns)
                    .CopyTo(frames[lag].AsSpan(row * window.Columns));
            }
        }
    }

    public CheckGrid Grid { get; }

    /// <summary>The map seen through a time course, which is scaled to unit length so that noise keeps its SD.</summary>
    public float[] Map(float[] timeCourse)
    {
        var map = new float[Grid.Count];
        var length = Math.Max(TensorPrimitives.Norm(timeCourse), 1e-20f);
        for (var lag = 0; lag < frames.Length; lag++)
            TensorPrimitives.MultiplyAdd(frames[lag], timeCourse[lag] / length, map, map);
        return map;
    }

    /// <summary>The time course seen through a map, scaled likewise.</summary>
    public float[] TimeCourse(float[] map)
    {
        var length = Math.Max(TensorPrimitives.Norm(map), 1e-20f);
        return Array.ConvertAll(frames, frame => TensorPrimitives.Dot(frame, map) / length);
    }

    /// <summary>The field's weight at each check, widened by the check's own width.</summary>
    public float[] Template(Gaussian2D field)
    {
        var (xx, yy, xy) = field.Covariance();
        var blur = Grid.CheckUm * Grid.CheckUm / 12;
        var seen = Gaussian2D.FromCovariance(field.Centre, xx + blur, yy + blur, xy);
        var template = new float[Grid.Count];
        for (var i = 0; i < template.Length; i++)
            template[i] = (float)seen.Weight(Grid.PositionOf(i % Grid.Columns, i / Grid.Columns));
        return template;
    }

    /// <summary>The first singular vector in time, by power iteration from a map whose sign it keeps.</summary>
    public float[] FirstSingularTimeCourse(float[] startingMap)
    {
        var timeCourse = TimeCourse(startingMap);
        for (var step = 0; step < 8; step++)
            timeCourse = TimeCourse(Map(timeCourse));
        return timeCourse;
    }
}
