using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Settings;
using Rig.Models.Fields;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Parts of figures that several analyses share.</summary>
internal static class Charts
{
    /// <summary><c>bar_um</c> becomes "Bar (µm)".</summary>
    public static string AxisLabel(string key)
    {
        var (name, unit) = Parameter.SplitUnit(key);
        return $"{char.ToUpperInvariant(name[0])}{name[1..].Replace('_', ' ')}{(unit.Length > 0 ? $" ({unit})" : "")}";
    }

    /// <summary>The mean and its standard error at each x, joined by a line.</summary>
    public static Series[] Means(IEnumerable<(double X, double Y)> points, string label = "", int colour = 0)
    {
        var means = points
            .GroupBy(point => point.X, point => point.Y)
            .OrderBy(group => group.Key)
            .Select(group =>
                (
                    X: group.Key,
                    Y: group.Average(),
                    Error: group.Count() > 1 ? group.StandardDeviation() / Math.Sqrt(group.Count()) : 0
                )
            )
            .ToList();
        return
        [
            Series.Line(means.Select(mean => (mean.X, mean.Y)), "", colour),
            Series.WithErrors(means, label, colour),
        ];
    }

    /// <summary>The 2σ contour, ending in a break so that outlines can be joined into one series.</summary>
    public static IEnumerable<(double X, double Y)> Outline(Gaussian2D field)
    {
        var (sin, cos) = double.SinCosPi(field.AngleDeg / 180);
        return Enumerable
            .Range(0, 41)
            .Select(step => double.SinCosPi(step / 20.0))
            .Select(turn => (Along: 2 * field.SigmaMajorUm * turn.CosPi, Across: 2 * field.SigmaMinorUm * turn.SinPi))
            .Select(p =>
                (
                    field.Centre.X + (p.Along * cos) - (p.Across * sin),
                    field.Centre.Y + (p.Along * sin) + (p.Across * cos)
                )
            )
            .Append((double.NaN, double.NaN));
    }

    /// <summary>Values, bottom row first, on square cells about a point.</summary>
    public static HeatMap Map(float[] values, int columns, double cellUm, PointUm centre, bool diverging)
    {
        double halfWidth = columns * cellUm / 2,
            halfHeight = values.Length / columns * cellUm / 2;
        return new HeatMap(
            values,
            columns,
            centre.X - halfWidth,
            centre.X + halfWidth,
            centre.Y - halfHeight,
            centre.Y + halfHeight,
            diverging
        );
    }

    /// <summary>One row a trial, with each group of trials in its own colour, the first at the bottom.</summary>
    public static Figure Raster(string title, int unit, IEnumerable<(string Label, IEnumerable<Trial> Trials)> groups)
    {
        var (series, row, stimulusMs) = (new List<Series>(), 0, 0.0);
        foreach (var (label, trials) in groups)
        {
            var ticks = new List<(double, double)>();
            foreach (var trial in trials)
            {
                (row, stimulusMs) = (row + 1, 1000 * trial.StimulusEndSeconds);
                ticks.AddRange(trial.SpikeTimes(unit).Select(seconds => (1000 * seconds, (double)row)));
            }
            series.Add(Series.Of(SeriesKind.Ticks, ticks, label, series.Count));
        }
        return new Figure(title, "Time from onset (ms)", "Trial", series) { Shaded = [0, stimulusMs] };
    }
}
