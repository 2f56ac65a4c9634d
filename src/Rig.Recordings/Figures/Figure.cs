using MessagePack;

namespace Rig.Recordings.Figures;

/// <summary>A figure as data, so that the report and the console draw the same thing, and analyses draw nothing.</summary>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Figure(string Title, string XLabel, string YLabel, IReadOnlyList<Series> Series)
{
    public string? Caption { get; init; }

    /// <summary>Drawn beneath the series.</summary>
    public HeatMap? Map { get; init; }

    /// <summary>Both axes have the same scale, as for a map of the retina.</summary>
    public bool EqualScales { get; init; }

    /// <summary>Draws y = x, and gives both axes the same range.</summary>
    public bool Diagonal { get; init; }

    /// <summary>Names for x = 0, 1, 2, ….</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>The stretch of the x axis during which the stimulus was on.</summary>
    public IReadOnlyList<double>? Shaded { get; init; }
}

public enum SeriesKind
{
    /// <summary>Broken wherever a value is NaN.</summary>
    Line = 0,
    Points = 1,

    /// <summary>A short upright stroke for each point, as in a raster.</summary>
    Ticks = 2,
    Bars = 3,

    /// <summary>Each point's entry in <see cref="Series.Texts"/>.</summary>
    Texts = 4,
}

/// <param name="Label">For the legend; empty to stay out of it.</param>
/// <param name="Colour">Index in the palette; −1 is grey.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Series(SeriesKind Kind, string Label, int Colour, float[] X, float[] Y)
{
    /// <summary>Half the length of each point's error bar.</summary>
    public float[]? Errors { get; init; }

    public IReadOnlyList<string>? Texts { get; init; }

    public static Series Of(
        SeriesKind kind,
        IEnumerable<(double X, double Y)> points,
        string label = "",
        int colour = 0
    )
    {
        var list = points.ToList();
        return new Series(kind, label, colour, [.. list.Select(p => (float)p.X)], [.. list.Select(p => (float)p.Y)]);
    }

    public static Series Line(IEnumerable<(double X, double Y)> points, string label = "", int colour = 0) =>
        Of(SeriesKind.Line, points, label, colour);

    public static Series Points(IEnumerable<(double X, double Y)> points, string label = "", int colour = 0) =>
        Of(SeriesKind.Points, points, label, colour);

    public static Series WithErrors(
        IEnumerable<(double X, double Y, double Error)> points,
        string label = "",
        int colour = 0
    )
    {
        var list = points.ToList();
        return Points(list.Select(p => (p.X, p.Y)), label, colour) with
        {
            Errors = [.. list.Select(p => (float)p.Error)],
        };
    }

    /// <summary>A function drawn smoothly between two values of x.</summary>
    public static Series Curve(
        Func<double, double> function,
        double from,
        double to,
        string label = "",
        int colour = 0
    ) =>
        Line(
            Enumerable.Range(0, 101).Select(i => from + ((to - from) * i / 100)).Select(x => (x, function(x))),
            label,
            colour
        );
}

/// <summary>Values on a grid, bottom row first, that fills a rectangle of the axes.</summary>
/// <param name="Diverging">Drawn blue to red about zero, instead of black to white.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record HeatMap(
    float[] Values,
    int Columns,
    double Left,
    double Right,
    double Bottom,
    double Top,
    bool Diverging
);
