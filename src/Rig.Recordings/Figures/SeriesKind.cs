namespace Rig.Recordings.Figures;

/// <summary>The ways in which the points of a <see cref="Series"/> can be drawn.</summary>
public enum SeriesKind
{
    /// <summary>A line through the points, broken wherever a value is NaN.</summary>
    Line = 0,

    /// <summary>A marker at each point.</summary>
    Points = 1,

    /// <summary>A short upright stroke at each point, as in a spike raster.</summary>
    Ticks = 2,

    /// <summary>A bar at each x, whose height is y.</summary>
    Bars = 3,

    /// <summary>At each point, its entry in <see cref="Series.Texts"/>.</summary>
    Texts = 4,
}
