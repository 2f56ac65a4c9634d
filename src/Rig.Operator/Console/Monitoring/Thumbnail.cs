using Rig.Core;
using Rig.Operator.Figures;
using Rig.Stimuli.Rendering;

namespace Rig.Operator.Console;

/// <summary>Draws small pictures of frames for pages.</summary>
internal static class Thumbnail
{
    private const int WidthPx = 200;

    /// <summary>
    /// Draws a scene's current frame as it lies on the retina, and returns it as a PNG in a data URL. Each of its
    /// pixels has the light of the one display pixel under its centre.
    /// </summary>
    public static string Of(PreparedScene scene, Screen screen)
    {
        var umPerPx = screen.WidthUm / WidthPx;
        var heightPx = Math.Max(1, (int)Math.Round(screen.HeightUm / umPerPx));
        var topLeft = screen.Middle + new PointUm((umPerPx - screen.WidthUm) / 2, (screen.HeightUm - umPerPx) / 2);

        var pixels = new uint[WidthPx * heightPx];
        for (var row = 0; row < heightPx; row++)
        {
            for (var column = 0; column < WidthPx; column++)
            {
                var onRetina = topLeft + new PointUm(column * umPerPx, -row * umPerPx);
                var (displayColumn, displayRow) = screen.ToPixels(onRetina);
                var contrast = ReferenceRasteriser.ContrastAt(scene, (int)displayColumn, (int)displayRow);
                pixels[(row * WidthPx) + column] = FramePictures.ForMonitor(contrast, scene.Scene.Background);
            }
        }

        var png = FramePictures.Png(pixels, WidthPx);
        return $"data:image/png;base64,{Convert.ToBase64String(png)}";
    }
}
