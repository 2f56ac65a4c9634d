using Rig.Recordings.Figures;
using ScottPlot;
using ScottPlot.AxisRules;

namespace Rig.Operator.Figures;

/// <summary>Sets up what surrounds a figure's data in a ScottPlot plot: its title, axes and legend.</summary>
internal static class PlotAxes
{
    private const float TitleSizePx = 14;
    private const float AxisLabelSizePx = 13;

    private const float LegendTextSizePx = 11;
    private const float LegendSymbolWidthPx = 12;
    private const float LegendPaddingPx = 3;
    private const double LegendOpacity = 0.8;
    private const int LegendEntriesPerRow = 4;

    private const int MostCategoryLabels = 40;
    private const int MostLargeCategoryLabels = 12;
    private const float LargeCategoryLabelPx = 11;
    private const float SmallCategoryLabelPx = 8;

    // Room around the data, and above it for each row of the legend, as shares of the data's range.
    private const double MarginShare = 0.05;
    private const double LegendRowShare = 0.12;

    /// <summary>Adds the title and the axes' labels, and gives them and the legend the theme's colours.</summary>
    public static void Label(Plot plot, Figure figure, FigureTheme theme)
    {
        plot.DataBackground.Color = theme.Paper;
        plot.FigureBackground.Color = theme.Paper;
        plot.HideGrid();

        plot.Title(figure.Title, TitleSizePx);
        plot.XLabel(figure.XLabel, AxisLabelSizePx);
        plot.YLabel(figure.YLabel, AxisLabelSizePx);

        plot.Axes.Color(theme.Ink);
        plot.Axes.Left.Label.Bold = false;
        plot.Axes.Bottom.Label.Bold = false;
        plot.Axes.Right.FrameLineStyle.Width = 0;
        plot.Axes.Top.FrameLineStyle.Width = 0;

        StyleLegend(plot.Legend, theme);
        if (figure.Categories is not null)
            LabelCategories(plot.Axes.Bottom, figure.Categories);
    }

    /// <summary>Fits the axes to the data, which must have been added, and draws any diagonal across them.</summary>
    public static void SetLimits(Plot plot, Figure figure, FigureTheme theme)
    {
        SetMargins(plot, figure);
        plot.Axes.AutoScale();
        if (figure.Diagonal)
            AddDiagonal(plot, theme);
        if (figure.EqualScales)
            plot.Axes.Rules.Add(new SquareZoomOut(plot.Axes.Bottom, plot.Axes.Left));
    }

    private static void StyleLegend(Legend legend, FigureTheme theme)
    {
        legend.BackgroundColor = theme.Paper.WithAlpha(LegendOpacity);
        legend.FontColor = theme.Ink;
        legend.OutlineColor = theme.Faint;
        legend.ShadowColor = Colors.Transparent;

        legend.FontSize = LegendTextSizePx;
        legend.Alignment = Alignment.UpperRight;
        legend.Orientation = Orientation.Horizontal;
        legend.SymbolWidth = LegendSymbolWidthPx;
        legend.Margin = new PixelPadding(0);
        legend.Padding = new PixelPadding(LegendPaddingPx);
    }

    /// <summary>Names the positions 0, 1, 2 and so on. If there are too many to read, it names every nth.</summary>
    private static void LabelCategories(IXAxis axis, IReadOnlyList<string> names)
    {
        var stride = ((names.Count - 1) / MostCategoryLabels) + 1;
        var positions = new List<double>();
        var labels = new List<string>();
        for (var i = 0; i < names.Count; i += stride)
        {
            positions.Add(i);
            labels.Add(names[i]);
        }

        axis.SetTicks([.. positions], [.. labels]);
        var isCrowded = labels.Count > MostLargeCategoryLabels;
        axis.TickLabelStyle.FontSize = isCrowded ? SmallCategoryLabelPx : LargeCategoryLabelPx;
    }

    private static void SetMargins(Plot plot, Figure figure)
    {
        // A heat map fills the axes.
        if (figure.Map is not null)
        {
            plot.Axes.Margins(left: 0, right: 0, bottom: 0, top: 0);
            return;
        }

        var hasBars = figure.Series.Any(series => series.Kind == SeriesKind.Bars);
        var legendEntries = figure.Series.Count(series => series.Label.Length > 0);
        var legendRows = (legendEntries + LegendEntriesPerRow - 1) / LegendEntriesPerRow;
        plot.Axes.Margins(
            left: MarginShare,
            right: MarginShare,
            bottom: hasBars ? 0 : MarginShare,
            top: MarginShare + (LegendRowShare * legendRows)
        );
    }

    /// <summary>Draws the line y = x, and gives both axes one range, which starts at zero or below.</summary>
    private static void AddDiagonal(Plot plot, FigureTheme theme)
    {
        var limits = plot.Axes.GetLimits();
        var low = Math.Min(0, Math.Min(limits.Left, limits.Bottom));
        var high = Math.Max(limits.Right, limits.Top);

        var line = plot.Add.Line(low, low, high, high);
        line.LineColor = theme.Grey;
        line.LinePattern = LinePattern.Dashed;
        plot.Axes.SetLimits(low, high, low, high);
    }
}
