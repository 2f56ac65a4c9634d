using Rig.Recordings.Figures;
using ScottPlot;
using SkiaSharp;

namespace Rig.Operator.Figures;

/// <summary>Draws a <see cref="Figure"/> as a PNG.</summary>
public static class FigurePainter
{
    /// <summary>The width of every figure at a scale of 1, in pixels.</summary>
    public const int WidthPx = 440;

    /// <summary>The height of every figure at a scale of 1, in pixels.</summary>
    public const int HeightPx = 340;

    private const double PageScale = 1.5;

    // On zlib's scale, from 0 for no compression to 9 for the slowest.
    private const int CompressionLevel = 4;

    // ScottPlot's font cache is not safe across threads.
    private static readonly Lock Gate = new();

    static FigurePainter()
    {
        string[] preferred = ["Segoe UI", "Helvetica Neue", "Noto Sans", "DejaVu Sans", "Liberation Sans", "Arial"];
        var installed = preferred.Intersect(SKFontManager.Default.FontFamilies);
        FontName = installed.FirstOrDefault(Fonts.Default);
        Fonts.Default = FontName;
    }

    /// <summary>The font of all text in figures, chosen from those that this computer has.</summary>
    internal static string FontName { get; }

    /// <summary>Draws a figure. It is safe from any thread, but only one figure is drawn at a time.</summary>
    /// <param name="figure">The data and the labels.</param>
    /// <param name="theme">The colours to draw it in.</param>
    /// <param name="scale">How much to enlarge the whole image, text included. At 2 it has 880 × 680 pixels.</param>
    /// <returns>The contents of a PNG file.</returns>
    public static byte[] Png(Figure figure, FigureTheme theme, double scale = PageScale)
    {
        lock (Gate)
        {
            using var plot = PlotOf(figure, theme, scale);
            return Render(plot, (int)(WidthPx * scale), (int)(HeightPx * scale));
        }
    }

    /// <summary>
    /// Draws figures that are to be compared, on the same axes if they can share them. Otherwise a response that a drug
    /// has halved would look as large as before.
    /// </summary>
    internal static List<byte[]> PngsToCompare(IReadOnlyList<Figure> figures, FigureTheme theme)
    {
        if (figures.Count == 1 || !CanShareAxes(figures))
            return [.. figures.Select(figure => Png(figure, theme))];

        lock (Gate)
        {
            var plots = figures.Select(figure => PlotOf(figure, theme, PageScale)).ToList();
            var limits = plots.ConvertAll(plot => plot.Axes.GetLimits());
            var shared = limits.Aggregate((all, next) => all.Expanded(next.Rect));
            var pngs = new List<byte[]>();
            foreach (var plot in plots)
            {
                using var drawn = plot;
                drawn.Axes.SetLimits(shared);
                pngs.Add(Render(drawn, (int)(WidthPx * PageScale), (int)(HeightPx * PageScale)));
            }
            return pngs;
        }
    }

    private static bool CanShareAxes(IReadOnlyList<Figure> figures)
    {
        var first = figures[0];
        return figures.All(figure =>
            figure is { Map: null, EqualScales: false }
            && (figure.XLabel, figure.YLabel) == (first.XLabel, first.YLabel)
            && (figure.Categories ?? []).SequenceEqual(first.Categories ?? [])
        );
    }

    private static Plot PlotOf(Figure figure, FigureTheme theme, double scale)
    {
        var plot = new Plot { ScaleFactor = scale };
        PlotData.Add(plot, figure, theme);
        PlotAxes.Label(plot, figure, theme);
        PlotAxes.SetLimits(plot, figure, theme);
        return plot;
    }

    private static byte[] Render(Plot plot, int widthPx, int heightPx)
    {
        using var bitmap = new SKBitmap(widthPx, heightPx);
        using (var canvas = new SKCanvas(bitmap))
            plot.Render(canvas, bitmap.Width, bitmap.Height);

        // Flat drawings gain nothing from the search for row filters, which is most of the default encoder's time.
        var options = new SKPngEncoderOptions(SKPngEncoderFilterFlags.NoFilters, CompressionLevel);
        using var pixels = bitmap.PeekPixels();
        using var png = pixels.Encode(options);
        return png!.ToArray();
    }
}
