using Rig.Recordings.Figures;
using ScottPlot;

namespace Rig.Operator.Figures;

/// <summary>Draws a <see cref="Figure"/> as a PNG.</summary>
public static class FigurePainter
{
    public const int WidthPx = 440;
    public const int HeightPx = 340;
    private const int MostCategoryLabels = 40;

    // ScottPlot's font cache is not safe across threads.
    private static readonly Lock Gate = new();

    static FigurePainter()
    {
        string[] preferred = ["Segoe UI", "Helvetica Neue", "Noto Sans", "DejaVu Sans", "Liberation Sans", "Arial"];
        Fonts.Default = FontName = preferred
            .Intersect(SkiaSharp.SKFontManager.Default.FontFamilies)
            .FirstOrDefault(Fonts.Default);
    }

    internal static string FontName { get; }

    /// <param name="scale">Image pixels for each of the figure's own.</param>
    public static byte[] Png(Figure figure, FigureTheme theme, double scale = 1.5)
    {
        lock (Gate)
        {
            using var plot = new Plot { ScaleFactor = scale };
            if (figure.Shaded is [var from, var to])
                plot.Add.HorizontalSpan(from, to, theme.Faint).LineStyle.Width = 0;
            if (figure.Map is { } map)
                AddMap(plot, map, theme);
            foreach (var series in figure.Series)
                Add(plot, series, theme.Series(series.Colour));
            Label(plot, figure, theme);
            Frame(plot, figure, theme);
            using var bitmap = new SkiaSharp.SKBitmap((int)(WidthPx * scale), (int)(HeightPx * scale));
            using (var canvas = new SkiaSharp.SKCanvas(bitmap))
                plot.Render(canvas, bitmap.Width, bitmap.Height);
            // Flat drawings gain nothing from the search for row filters, which is most of the default encoder's time.
            using var pixels = bitmap.PeekPixels();
            using var png = pixels.Encode(
                new SkiaSharp.SKPngEncoderOptions(SkiaSharp.SKPngEncoderFilterFlags.NoFilters, 4)
            );
            return png!.ToArray();
        }
    }

    private static void AddMap(Plot plot, HeatMap map, FigureTheme theme)
    {
        var values = new double[map.Values.Length / map.Columns, map.Columns];
        for (var i = 0; i < map.Values.Length; i++)
            values[values.GetLength(0) - 1 - (i / map.Columns), i % map.Columns] = map.Values[i];
        var heat = plot.Add.Heatmap(values);
        heat.Rectangle = new CoordinateRect(map.Left, map.Right, map.Bottom, map.Top);
        heat.Colormap = map.Diverging ? theme.Diverging : theme.Sequential;
        var peak = map.Values.Where(float.IsFinite).Select(Math.Abs).Append(1e-9f).Max();
        if (map.Diverging)
            heat.ManualRange = new ScottPlot.Range(-peak, peak);
    }

    private static void Add(Plot plot, Series series, Color colour)
    {
        double[] x = [.. series.X.Select(value => (double)value)],
            y = [.. series.Y.Select(value => (double)value)];
        if (!y.Any(double.IsFinite))
            return;
        switch (series.Kind)
        {
            case SeriesKind.Bars:
                var bars = plot.Add.Bars(
                    x.Select(
                            (position, i) =>
                                new Bar
                                {
                                    Position = position,
                                    Value = y[i],
                                    Error = series.Errors?[i] ?? 0,
                                    FillColor = colour,
                                    LineWidth = series.Errors is null ? 0 : 1,
                                    Size = 0.8 * (x.Length > 1 ? x[1] - x[0] : 1),
                                }
                        )
                        .ToList()
                );
                bars.LegendText = series.Label;
                break;
            case SeriesKind.Texts:
                foreach (var (i, words) in (series.Texts ?? []).Index())
                {
                    var text = plot.Add.Text(words, x[i], y[i]);
                    (text.LabelFontColor, text.LabelFontSize, text.LabelAlignment) = (
                        colour,
                        10,
                        Alignment.MiddleCenter
                    );
                }
                break;
            default:
                if (series.Errors is { } errors)
                    plot.Add.ErrorBar(x, y, [.. errors.Select(error => float.IsFinite(error) ? error : 0.0)]).Color =
                        colour;
                var scatter = plot.Add.Scatter(x, y, colour);
                (scatter.LegendText, scatter.LineWidth) = (series.Label, series.Kind == SeriesKind.Line ? 1.5f : 0);
                scatter.MarkerSize = series.Kind switch
                {
                    SeriesKind.Line => 0,
                    SeriesKind.Ticks => 3.5f,
                    _ => x.Length > 100 ? 3 : 6,
                };
                scatter.MarkerShape =
                    series.Kind == SeriesKind.Ticks ? MarkerShape.VerticalBar : MarkerShape.FilledCircle;
                scatter.MarkerLineWidth = series.Kind == SeriesKind.Ticks ? 1.3f : 0;
                break;
        }
    }

    private static void Label(Plot plot, Figure figure, FigureTheme theme)
    {
        plot.FigureBackground.Color = plot.DataBackground.Color = theme.Paper;
        plot.HideGrid();
        plot.Title(figure.Title, 14);
        plot.XLabel(figure.XLabel, 13);
        plot.YLabel(figure.YLabel, 13);
        plot.Axes.Color(theme.Ink);
        plot.Axes.Bottom.Label.Bold = plot.Axes.Left.Label.Bold = false;
        plot.Axes.Top.FrameLineStyle.Width = plot.Axes.Right.FrameLineStyle.Width = 0;
        (plot.Legend.BackgroundColor, plot.Legend.FontColor, plot.Legend.OutlineColor) = (
            theme.Paper.WithAlpha(0.8),
            theme.Ink,
            theme.Faint
        );
        (plot.Legend.FontSize, plot.Legend.Alignment, plot.Legend.ShadowColor) = (
            11,
            Alignment.UpperRight,
            Colors.Transparent
        );
        (plot.Legend.Orientation, plot.Legend.SymbolWidth, plot.Legend.Margin, plot.Legend.Padding) = (
            Orientation.Horizontal,
            12,
            new PixelPadding(0),
            new PixelPadding(3)
        );
        if (figure.Categories is not { } names)
            return;
        var every = ((names.Count - 1) / MostCategoryLabels) + 1;
        var shown = names.Index().Where(name => name.Index % every == 0).ToList();
        plot.Axes.Bottom.SetTicks([.. shown.Select(name => (double)name.Index)], [.. shown.Select(name => name.Item)]);
        plot.Axes.Bottom.TickLabelStyle.FontSize = shown.Count > 12 ? 8 : 11;
    }

    private static void Frame(Plot plot, Figure figure, FigureTheme theme)
    {
        var margin = figure.Map is null ? 0.05 : 0;
        var legendRows = (figure.Series.Count(series => series.Label.Length > 0) + 3) / 4;
        plot.Axes.Margins(
            margin,
            margin,
            figure.Series.Any(series => series.Kind == SeriesKind.Bars) ? 0 : margin,
            margin + (figure.Map is null ? 0.12 * legendRows : 0)
        );
        plot.Axes.AutoScale();
        var limits = plot.Axes.GetLimits();
        if (figure.Diagonal)
        {
            double low = Math.Min(0, Math.Min(limits.Left, limits.Bottom)),
                high = Math.Max(limits.Right, limits.Top);
            var line = plot.Add.Line(low, low, high, high);
            (line.LineColor, line.LinePattern) = (theme.Grey, LinePattern.Dashed);
            plot.Axes.SetLimits(low, high, low, high);
        }
        if (figure.EqualScales)
            plot.Axes.Rules.Add(new ScottPlot.AxisRules.SquareZoomOut(plot.Axes.Bottom, plot.Axes.Left));
    }
}
