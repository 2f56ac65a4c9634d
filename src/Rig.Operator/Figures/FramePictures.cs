using System.Numerics;
using System.Runtime.InteropServices;
using Rig.Stimuli.Rendering;
using SkiaSharp;

namespace Rig.Operator.Figures;

/// <summary>Turns a stimulus's frames into pictures for people to look at on an ordinary monitor.</summary>
public static class FramePictures
{
    // Linear light is looked up in steps of 1/4095, which is finer than one level of sRGB even near black.
    private const int FullLightStep = 4095;

    // Skia asks for a quality, though PNG loses nothing at any.
    private const int PngQuality = 100;

    private const int TileWidthPx = 200;
    private const int TilesPerRow = 6;
    private const int TileGapPx = 4;
    private const int LabelHeightPx = 18;
    private const int LabelBaselinePx = 13;
    private const int LabelTextSizePx = 11;

    private static readonly byte[] SrgbByStep = [.. Enumerable.Range(0, FullLightStep + 1).Select(SrgbLevelOf)];

    /// <summary>Finds the pixel that gives a stimulus's light on an sRGB monitor, clipped to black and white.</summary>
    /// <param name="contrast">The Weber contrast of the red, green and blue channels.</param>
    /// <param name="background">The background as a share of full light, from 0 to 1.</param>
    /// <returns>A pixel packed as by <see cref="DriveLookup.Pack"/>.</returns>
    public static uint ForMonitor(Vector3 contrast, float background)
    {
        var light = background * (Vector3.One + contrast);
        var step = Vector3.Clamp(light, Vector3.Zero, Vector3.One) * FullLightStep;
        return DriveLookup.Pack(SrgbByStep[(int)step.X], SrgbByStep[(int)step.Y], SrgbByStep[(int)step.Z]);
    }

    /// <summary>Encodes one picture as the contents of a PNG file.</summary>
    /// <param name="pixels">Row by row from the top, each packed as by <see cref="DriveLookup.Pack"/>.</param>
    /// <param name="width">The number of pixels in a row.</param>
    public static byte[] Png(uint[] pixels, int width)
    {
        using var image = ToImage(pixels, width);
        return Encode(image);
    }

    /// <summary>Lays frames out in rows of six, each 200 pixels wide and with its label beneath.</summary>
    /// <param name="frames">Each frame's pixels, as for <see cref="Png"/>, and its label. They are read once.</param>
    /// <param name="count">The number of frames, which sets the size of the sheet.</param>
    /// <param name="width">The number of pixels in a row of each frame.</param>
    /// <param name="shown">The part of each frame to show.</param>
    /// <returns>The contents of a PNG file.</returns>
    public static byte[] ContactSheet(
        IEnumerable<(uint[] Pixels, string Label)> frames,
        int count,
        int width,
        PixelRect shown
    )
    {
        var tileHeightPx = Math.Max(1, TileWidthPx * shown.Height / shown.Width);
        const int columnPitchPx = TileWidthPx + TileGapPx;
        var rowPitchPx = tileHeightPx + LabelHeightPx;
        var columns = Math.Min(count, TilesPerRow);
        var rows = (count + TilesPerRow - 1) / TilesPerRow;

        var sheetSize = new SKImageInfo((columns * columnPitchPx) - TileGapPx, rows * rowPitchPx);
        using var surface = SKSurface.Create(sheetSize);
        using var font = new SKFont(SKTypeface.FromFamilyName(FigurePainter.FontName), LabelTextSizePx);
        using var ink = new SKPaint { Color = SKColors.Black, IsAntialias = true };
        surface.Canvas.Clear(SKColors.White);

        foreach (var (index, frame) in frames.Index())
        {
            var (row, column) = Math.DivRem(index, columns);
            var tile = SKRect.Create(column * columnPitchPx, row * rowPitchPx, TileWidthPx, tileHeightPx);
            using var image = ToImage(frame.Pixels, width);
            DrawTile(surface.Canvas, image, shown, tile);
            surface.Canvas.DrawText(frame.Label, tile.Left, tile.Bottom + LabelBaselinePx, font, ink);
        }

        using var sheet = surface.Snapshot();
        return Encode(sheet);
    }

    /// <summary>
    /// The transfer function of the sRGB standard: a straight line near black, and a power law above.
    /// </summary>
    private static byte SrgbLevelOf(int step)
    {
        const double endOfLine = 0.0031308;
        const double lineSlope = 12.92;
        const double gamma = 2.4;
        const double gain = 1.055;
        const double offset = 0.055;

        var light = step / (double)FullLightStep;
        var encoded = light <= endOfLine ? lineSlope * light : (gain * Math.Pow(light, 1 / gamma)) - offset;
        return (byte)Math.Round(byte.MaxValue * encoded);
    }

    private static void DrawTile(SKCanvas canvas, SKImage frame, PixelRect shown, SKRect tile)
    {
        // Shrinking averages pixels, so that fine gratings do not alias. Enlarging keeps each pixel sharp.
        var isShrunk = shown.Width > TileWidthPx;
        var sampling = isShrunk
            ? new SKSamplingOptions(SKFilterMode.Linear, SKMipmapMode.Linear)
            : SKSamplingOptions.Default;

        using var part = frame.Subset(SKRectI.Create(shown.Left, shown.Top, shown.Width, shown.Height));
        canvas.DrawImage(part, tile, sampling);
    }

    private static SKImage ToImage(uint[] pixels, int width)
    {
        var format = new SKImageInfo(width, pixels.Length / width, SKColorType.Rgba8888, SKAlphaType.Opaque);
        return SKImage.FromPixelCopy(format, MemoryMarshal.AsBytes(pixels.AsSpan()));
    }

    private static byte[] Encode(SKImage image)
    {
        using var png = image.Encode(SKEncodedImageFormat.Png, PngQuality);
        return png.ToArray();
    }
}
