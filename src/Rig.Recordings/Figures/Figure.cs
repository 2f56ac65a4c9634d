using MessagePack;

namespace Rig.Recordings.Figures;

/// <summary>
/// A figure described as data. Analyses draw nothing themselves, so the report and the console show the same figure.
/// </summary>
/// <param name="Title">The heading, which also tells the figure from others of the same step and unit.</param>
/// <param name="XLabel">The name and unit of the horizontal axis, such as "Time from onset (ms)".</param>
/// <param name="YLabel">The name and unit of the vertical axis.</param>
/// <param name="Series">The data to draw, in order, so that later series lie over earlier ones.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Figure(string Title, string XLabel, string YLabel, IReadOnlyList<Series> Series)
{
    /// <summary>Text that tells the reader what the figure shows, or null for none.</summary>
    public string? Caption { get; init; }

    /// <summary>A heat map to draw behind the series, or null for none.</summary>
    public HeatMap? Map { get; init; }

    /// <summary>Whether both axes have the same scale, as a map of the retina needs.</summary>
    public bool EqualScales { get; init; }

    /// <summary>Whether to draw the line y = x and give both axes the same range.</summary>
    public bool Diagonal { get; init; }

    /// <summary>Names to show at x = 0, 1, 2 and so on, or null for an axis of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>
    /// Two values of x, between which the figure is shaded to show when the stimulus was on. Null shades nothing.
    /// </summary>
    public IReadOnlyList<double>? Shaded { get; init; }
}
