using System.Numerics;
using Rig.Stimuli.Rendering;
using SkiaSharp;

namespace Rig.Operator.Figures;

/// <summary>Frames as pictures for people.</summary>
public static class FramePictures
{
    private const int TileWidthPx = 200;
    private const int TilesPerRow = 6;
    private const int GapPx = 4;
    private const int LabelPx = 18;

    private static readonly byte[] Srgb =
    [
        .. Enumerable
            .Range(0, 4096)
            .Select(i => i / 4095.0)
            .Select(light =>
                (byte)
                    Math.Round(255 * (light <= 0.0031308 ? 12.92 * light : (1.055 * Math.Pow(light, 1 / 2.4)) - 0.055))
            ),
    ];

    /// <summary>A pixel that gives this light on an ordinary monitor.</summary>
    public static uint ForMonitor(Vector3 contrast, float background)
    {
        var step = Vector3.Clamp(background * (Vector3.One + contrast), Vector3.Zero, Vector3.One) * 4095;
        return DriveLookup.Pack(Srgb[(int)step.X], Srgb[(int)step.Y], Srgb[(int)step.Z]);
    }

    /// <param name="pixels">Top row first, packed as by <see cref="DriveLookup.Pack"/>.</param>
    public static byte[] Png(uint[] pixels, int width)
    {
        using var image = ToImage(pixels, width);
        using var png = image.Encode(SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    /// <summary>Frames side by side, each with its label beneath.</summary>
    /// <param name="shown">The part of each frame to show.</param>
    public static byte[] ContactSheet(
        IEnumerable<(uint[] Pixels, string Label)> frames,
        int count,
        int width,
        PixelRect shown
    )
    {
        var tileHeight = Math.Max(1, TileWidthPx * shown.Height / shown.Width);
        var (columns, rows) = (Math.Min(count, TilesPerRow), (count + TilesPerRow - 1) / TilesPerRow);
        using var surface = SKSurface.Create(
            new SKImageInfo((columns * (TileWidthPx + GapPx)) - GapPx, rows * (tileHeight + LabelPx))
        );
        using var font = new SKFont(SKTypeface.FromFamilyName(FigurePainter.FontName), 11);
        using var ink = new SKPaint { Color = SKColors.Black, IsAntialias = true };
        surface.Canvas.Clear(SKColors.White);
        foreach (var (i, (pixels, label)) in frames.Index())
        {
            using var image = ToImage(pixels, width);
            var tile = SKRect.Create(
                i % columns * (TileWidthPx + GapPx),
                i / columns * (tileHeight + LabelPx),
                TileWidthPx,
                tileHeight
            );
            var sampling =
                shown.Width > TileWidthPx
                    ? new SKSamplingOptions(SKFilterMode.Linear, SKMipmapMode.Linear)
                    : SKSamplingOptions.Default;
            using var part = image.Subset(SKRectI.Create(shown.Left, shown.Top, shown.Width, shown.Height));
            surface.Canvas.DrawImage(part, tile, sampling);
            surface.Canvas.DrawText(label, tile.Left, tile.Bottom + 13, font, ink);
        }
        using var sheet = surface.Snapshot();
        using var png = sheet.Encode(SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    private static SKImage ToImage(uint[] pixels, int width) =>
        SKImage.FromPixelCopy(
            new SKImageInfo(width, pixels.Length / width, SKColorType.Rgba8888, SKAlphaType.Opaque),
            System.Runtime.InteropServices.MemoryMarshal.AsBytes(pixels.AsSpan())
        );
}
