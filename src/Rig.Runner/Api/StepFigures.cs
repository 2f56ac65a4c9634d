using Rig.Experiments.Analyses;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>
/// The figures of one step. A figure may be redrawn after every trial, so only its last version is kept.
/// </summary>
internal sealed class StepFigures(int step)
{
    private readonly OrderedDictionary<(int Unit, string Title), FigureRecord> latest = [];
    private readonly Dictionary<(string Title, string Series), List<(double X, double Y)>> plottedPoints = [];

    /// <summary>The last version of each figure, in the order in which they first appeared.</summary>
    public IEnumerable<FigureRecord> All => latest.Values;

    /// <summary>Keeps a figure in place of any earlier one with the same unit and title.</summary>
    public FigureRecord Put(Figure figure, int unit)
    {
        var record = new FigureRecord(step, unit, figure);
        latest[(unit, figure.Title)] = record;
        return record;
    }

    /// <summary>
    /// Adds a point to one series of a plot, and gives all of that plot's series as means with errors.
    /// </summary>
    public List<Series> AddPoint(string title, string series, double x, double y)
    {
        plottedPoints.TryAdd((title, series), []);
        plottedPoints[(title, series)].Add((x, y));

        var drawn = new List<Series>();
        var seriesOfPlot = plottedPoints.Where(plot => plot.Key.Title == title);
        foreach (var (colour, plot) in seriesOfPlot.Index())
            drawn.AddRange(Charts.Means(plot.Value, plot.Key.Series, colour));
        return drawn;
    }
}
