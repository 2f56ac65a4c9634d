using MessagePack;

namespace Rig.Recordings.Figures;

/// <summary>A set of points in a <see cref="Figure"/> that are drawn in one way and one colour.</summary>
/// <param name="Kind">How the points are drawn.</param>
/// <param name="Label">The entry in the legend. A series with an empty label stays out of the legend.</param>
/// <param name="Colour">An index into the palette, from 0. The value −1 gives grey.</param>
/// <param name="X">Each point's horizontal position, in the unit of that axis.</param>
/// <param name="Y">Each point's vertical position, in the unit of that axis.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Series(SeriesKind Kind, string Label, int Colour, float[] X, float[] Y)
{
    // Enough straight segments for a curve to look smooth.
    private const int CurveSegments = 100;

    /// <summary>Half the length of each point's error bar, in the unit of y. Null draws no error bars.</summary>
    public float[]? Errors { get; init; }

    /// <summary>Each point's diameter in the unit of x, for a figure with equal scales. Null draws markers.</summary>
    public float[]? Diameters { get; init; }

    /// <summary>The text to write at each point, for a series of kind <see cref="SeriesKind.Texts"/>.</summary>
    public IReadOnlyList<string>? Texts { get; init; }

    /// <summary>Makes a series of any kind from pairs of x and y, which it stores in single precision.</summary>
    public static Series Of(
        SeriesKind kind,
        IEnumerable<(double X, double Y)> points,
        string label = "",
        int colour = 0
    )
    {
        var allPoints = points.ToList();
        var x = allPoints.Select(point => (float)point.X).ToArray();
        var y = allPoints.Select(point => (float)point.Y).ToArray();
        return new Series(kind, label, colour, x, y);
    }

    /// <summary>Makes a line that joins the points in the order given.</summary>
    public static Series Line(IEnumerable<(double X, double Y)> points, string label = "", int colour = 0) =>
        Of(SeriesKind.Line, points, label, colour);

    /// <summary>Makes a scatter plot, with a marker at each point.</summary>
    public static Series Points(IEnumerable<(double X, double Y)> points, string label = "", int colour = 0) =>
        Of(SeriesKind.Points, points, label, colour);

    /// <summary>Makes a scatter plot in which each point has a bar from y − error to y + error.</summary>
    public static Series WithErrors(
        IEnumerable<(double X, double Y, double Error)> points,
        string label = "",
        int colour = 0
    )
    {
        var allPoints = points.ToList();
        var positions = allPoints.Select(point => (point.X, point.Y));
        var errors = allPoints.Select(point => (float)point.Error).ToArray();
        return Points(positions, label, colour) with { Errors = errors };
    }

    /// <summary>Makes a smooth line from a function, evaluated at 101 evenly spaced values of x.</summary>
    public static Series Curve(Func<double, double> function, double from, double to, string label = "", int colour = 0)
    {
        var points = new List<(double X, double Y)>();
        for (var i = 0; i <= CurveSegments; i++)
        {
            var x = from + ((to - from) * i / CurveSegments);
            points.Add((x, function(x)));
        }
        return Line(points, label, colour);
    }
}
