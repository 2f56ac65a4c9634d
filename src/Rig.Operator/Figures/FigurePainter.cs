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
    public static byte[] Png(Figure figure, FigureTheme theme, double scale = 1.5)
    {
        lock (Gate)
        {
            using var plot = new Plot { ScaleFactor = scale };
            PlotData.Add(plot, figure, theme);
            PlotAxes.Label(plot, figure, theme);
            PlotAxes.SetLimits(plot, figure, theme);
            return Render(plot, (int)(WidthPx * scale), (int)(HeightPx * scale));
        }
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
