using Rig.Recordings.Figures;
using ScottPlot;

namespace Rig.Operator.Figures;

/// <summary>Puts a figure's data into a ScottPlot plot.</summary>
internal static class PlotData
{
    // Gives a map of zeros a colour range that is not empty.
    private const float LeastMapPeak = 1e-9f;

    private const double BarShareOfSpacing = 0.8;
    private const float TextSizePx = 10;
    private const float LineWidthPx = 1.5f;
    private const float TickLengthPx = 3.5f;
    private const float TickWidthPx = 1.3f;
    private const float LargePointPx = 6;
    private const float SmallPointPx = 3;
    private const int MostLargePoints = 100;

    /// <summary>Adds the shading, the heat map and then each series, so that the later lie over the earlier.</summary>
    public static void Add(Plot plot, Figure figure, FigureTheme theme)
    {
        if (figure.Shaded is [var from, var to])
        {
            var shading = plot.Add.HorizontalSpan(from, to, theme.Faint);
            shading.LineStyle.Width = 0;
        }
        if (figure.Map is not null)
            AddMap(plot, figure.Map, theme);
        foreach (var series in figure.Series)
            AddSeries(plot, series, theme.Series(series.Colour));
    }

    private static void AddMap(Plot plot, HeatMap map, FigureTheme theme)
    {
        // The map has its bottom row first, and ScottPlot wants the top row first.
        var rows = map.Values.Length / map.Columns;
        var values = new double[rows, map.Columns];
        for (var i = 0; i < map.Values.Length; i++)
        {
            var (rowFromBottom, column) = Math.DivRem(i, map.Columns);
            values[rows - 1 - rowFromBottom, column] = map.Values[i];
        }

        var heatmap = plot.Add.Heatmap(values);
        heatmap.Rectangle = new CoordinateRect(map.Left, map.Right, map.Bottom, map.Top);
        heatmap.Colormap = map.Diverging ? theme.Diverging : theme.Sequential;
        if (map.Diverging)
        {
            // A range that is symmetric about zero gives zero the middle colour.
            var magnitudes = map.Values.Where(float.IsFinite).Select(Math.Abs);
            var peak = magnitudes.Append(LeastMapPeak).Max();
            heatmap.ManualRange = new ScottPlot.Range(-peak, peak);
        }
    }

    private static void AddSeries(Plot plot, Series series, Color colour)
    {
        if (!series.Y.Any(float.IsFinite))
            return;

        switch (series.Kind)
        {
            case SeriesKind.Bars:
                AddBars(plot, series, colour);
                break;
            case SeriesKind.Texts:
                AddTexts(plot, series, colour);
                break;
            case SeriesKind.Points when series.Diameters?.Length == series.X.Length:
                AddDiscs(plot, series, colour);
                break;
            default:
                AddLineOrMarkers(plot, series, colour);
                break;
        }
    }

    private static void AddBars(Plot plot, Series series, Color colour)
    {
        var positions = ToDoubles(series.X);
        var spacing = positions.Length > 1 ? positions[1] - positions[0] : 1;

        var bars = new List<Bar>();
        for (var i = 0; i < positions.Length; i++)
        {
            var bar = new Bar
            {
                Position = positions[i],
                Value = series.Y[i],
                Error = series.Errors?[i] ?? 0,
                FillColor = colour,
                LineWidth = series.Errors is null ? 0 : 1,
                Size = BarShareOfSpacing * spacing,
            };
            bars.Add(bar);
        }

        var barPlot = plot.Add.Bars(bars);
        barPlot.LegendText = series.Label;
    }

    private static void AddTexts(Plot plot, Series series, Color colour)
    {
        if (series.Texts is null)
            return;

        for (var i = 0; i < series.Texts.Count; i++)
        {
            var text = plot.Add.Text(series.Texts[i], series.X[i], series.Y[i]);
            text.LabelFontColor = colour;
            text.LabelFontSize = TextSizePx;
            text.LabelAlignment = Alignment.MiddleCenter;
        }
    }

    private static void AddDiscs(Plot plot, Series series, Color colour)
    {
        for (var i = 0; i < series.X.Length; i++)
        {
            var disc = plot.Add.Circle(series.X[i], series.Y[i], radius: series.Diameters![i] / 2);
            disc.FillColor = colour;
            disc.LineWidth = 0;
        }

        // A disc has no symbol of its own for the legend.
        if (series.Label.Length > 0)
            plot.Legend.ManualItems.Add(new LegendItem { LabelText = series.Label, FillColor = colour });
    }

    private static void AddLineOrMarkers(Plot plot, Series series, Color colour)
    {
        var x = ToDoubles(series.X);
        var y = ToDoubles(series.Y);
        if (series.Errors is not null)
        {
            var errors = Array.ConvertAll(series.Errors, error => float.IsFinite(error) ? error : 0.0);
            var errorBars = plot.Add.ErrorBar(x, y, errors);
            errorBars.Color = colour;
        }

        var isTicks = series.Kind == SeriesKind.Ticks;
        var scatter = plot.Add.Scatter(x, y, colour);
        scatter.LegendText = series.Label;
        scatter.LineWidth = series.Kind == SeriesKind.Line ? LineWidthPx : 0;
        scatter.MarkerSize = MarkerSizePx(series);
        scatter.MarkerShape = isTicks ? MarkerShape.VerticalBar : MarkerShape.FilledCircle;
        scatter.MarkerLineWidth = isTicks ? TickWidthPx : 0;
    }

    private static float MarkerSizePx(Series series) =>
        series.Kind switch
        {
            SeriesKind.Line => 0,
            SeriesKind.Ticks => TickLengthPx,
            _ => series.X.Length > MostLargePoints ? SmallPointPx : LargePointPx,
        };

    private static double[] ToDoubles(float[] values) => Array.ConvertAll(values, value => (double)value);
}
