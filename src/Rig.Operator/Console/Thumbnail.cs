using Rig.Core;
using Rig.Operator.Figures;
using Rig.Stimuli.Rendering;

namespace Rig.Operator.Console;

internal static class Thumbnail
{
    private const int WidthPx = 200;

    /// <summary>A scene's current frame as it lies on the retina, as a PNG in a data URL.</summary>
    public static string Of(PreparedScene scene, Screen screen)
    {
        var stepUm = screen.WidthUm / WidthPx;
        var pixels = new uint[WidthPx * Math.Max(1, (int)Math.Round(screen.HeightUm / stepUm))];
        var corner = screen.Middle + new PointUm((stepUm - screen.WidthUm) / 2, (screen.HeightUm - stepUm) / 2);
        for (var i = 0; i < pixels.Length; i++)
        {
            var (column, row) = screen.ToPixels(corner + new PointUm(i % WidthPx * stepUm, -(i / WidthPx) * stepUm));
            pixels[i] = FramePictures.ForMonitor(
                ReferenceRasteriser.ContrastAt(scene, (int)column, (int)row),
                scene.Scene.Background
            );
        }
        return $"data:image/png;base64,{Convert.ToBase64String(FramePictures.Png(pixels, WidthPx))}";
    }
}
