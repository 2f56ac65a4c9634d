using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Settings;
using Rig.Models.Fields;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Parts of figures that many analyses need.</summary>
public static class Charts
{
    private const int OutlinePointsPerHalfTurn = 20;

    /// <summary>The label of an axis from a parameter's key: <c>bar_um</c> becomes "Bar (µm)".</summary>
    public static string AxisLabel(string key)
    {
        var (name, unit) = Parameter.SplitUnit(key);
        var words = char.ToUpperInvariant(name[0]) + name[1..].Replace('_', ' ');
        return unit.Length > 0 ? $"{words} ({unit})" : words;
    }

    /// <summary>The mean and its standard error at each x, and a line that joins the means.</summary>
    /// <param name="points">One for each trial.</param>
    /// <param name="label">Its name in the legend.</param>
    /// <param name="colour">An index into the figure's palette.</param>
    public static Series[] Means(IEnumerable<(double X, double Y)> points, string label = "", int colour = 0)
    {
        var means = new List<(double X, double Y, double Error)>();
        foreach (var values in points.GroupBy(point => point.X, point => point.Y).OrderBy(group => group.Key))
        {
            var count = values.Count();
            var standardError = count > 1 ? values.StandardDeviation() / Math.Sqrt(count) : 0;
            means.Add((values.Key, values.Average(), standardError));
        }

        var line = Series.Line(means.Select(mean => (mean.X, mean.Y)), label: "", colour);
        return [line, Series.WithErrors(means, label, colour)];
    }

    /// <summary>
    /// A field's 2σ contour in µm. It ends in a break, so that outlines can be joined into one series.
    /// </summary>
    public static IEnumerable<(double X, double Y)> Outline(Gaussian2D field)
    {
        var (sinAngle, cosAngle) = double.SinCosPi(field.AngleDeg / 180);
        for (var point = 0; point <= 2 * OutlinePointsPerHalfTurn; point++)
        {
            var (sinPhase, cosPhase) = double.SinCosPi(point / (double)OutlinePointsPerHalfTurn);
            var alongUm = 2 * field.SigmaMajorUm * cosPhase;
            var acrossUm = 2 * field.SigmaMinorUm * sinPhase;
            var x = field.Centre.X + (alongUm * cosAngle) - (acrossUm * sinAngle);
            var y = field.Centre.Y + (alongUm * sinAngle) + (acrossUm * cosAngle);
            yield return (x, y);
        }
        yield return (double.NaN, double.NaN);
    }

    /// <summary>A map of values on a square grid on the retina.</summary>
    /// <param name="values">Row by row, the bottom row first.</param>
    /// <param name="columns">The values in a row.</param>
    /// <param name="cellUm">The side of one square of the grid.</param>
    /// <param name="centre">Where the middle of the grid is.</param>
    /// <param name="diverging">Colours the two signs differently, with zero in the middle.</param>
    public static HeatMap Map(float[] values, int columns, double cellUm, PointUm centre, bool diverging)
    {
        var rows = values.Length / columns;
        var halfWidthUm = columns * cellUm / 2;
        var halfHeightUm = rows * cellUm / 2;
        return new HeatMap(
            values,
            columns,
            centre.X - halfWidthUm,
            centre.X + halfWidthUm,
            centre.Y - halfHeightUm,
            centre.Y + halfHeightUm,
            diverging
        );
    }

    /// <summary>
    /// A unit's spikes with one row for each trial. Each group has its own colour, the first at the bottom.
    /// </summary>
    public static Figure Raster(string title, int unit, IEnumerable<(string Label, IEnumerable<Trial> Trials)> groups)
    {
        var series = new List<Series>();
        var row = 0;
        var stimulusMs = 0.0;
        foreach (var (label, trials) in groups)
        {
            var ticks = new List<(double TimeMs, double Row)>();
            foreach (var trial in trials)
            {
                row++;
                stimulusMs = 1000 * trial.StimulusEndSeconds;
                foreach (var seconds in trial.SpikeTimes(unit))
                    ticks.Add((1000 * seconds, row));
            }
            series.Add(Series.Of(SeriesKind.Ticks, ticks, label, colour: series.Count));
        }
        return new Figure(title, "Time from onset (ms)", "Trial", series) { Shaded = [0, stimulusMs] };
    }
}
