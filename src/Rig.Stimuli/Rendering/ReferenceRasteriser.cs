using System.Numerics;
using Rig.Stimuli.Calibration;

namespace Rig.Stimuli.Rendering;

/// <summary>
/// A plain renderer on the CPU, which defines what a frame should look like. It checks the OpenGL renderer, and stands
/// in where there is no OpenGL.
/// </summary>
/// <remarks>
/// It keeps no picture: drawing only notes the scene, and each pixel is worked out when it is read. The layers are
/// blended in Weber contrast from the lowest up, each by the share of the pixel that its aperture covers. The contrast
/// then becomes light, and the light becomes drive levels through the gamma table or, in pattern mode, packed bits.
/// </remarks>
/// <param name="screen">The display to draw for.</param>
/// <param name="gamma">The display's response. Pattern mode does not use it.</param>
public sealed class ReferenceRasteriser(Screen screen, GammaTable gamma) : IRenderer
{
    // A diamond mirror has the area of two canvas pixels. It covers the one under its centre, and a quarter of each of
    // the four beside that.
    private const float MirrorCentreWeight = 0.5f;
    private const float MirrorNeighbourWeight = 0.125f;

    private readonly DriveLookup lookup = new(gamma);
    private PreparedScene? drawnScene;
    private uint? markerPixel;

    /// <inheritdoc/>
    public string Name => "reference";

    /// <summary>The Weber contrast of red, green and blue in one pixel, before any clipping.</summary>
    /// <param name="scene">The scene, after it has been moved to the frame to render.</param>
    /// <param name="column">The pixel's column on the canvas.</param>
    /// <param name="row">The pixel's row, counted from the top.</param>
    public static Vector3 ContrastAt(PreparedScene scene, int column, int row)
    {
        var contrast = Vector3.Zero;
        foreach (ref readonly var layer in scene.Visible)
        {
            if (!layer.Bounds.Contains(column, row))
                continue;

            // The centre of the pixel, in the layer's axes.
            var x = (layer.ToX.X * (column + 0.5)) + (layer.ToX.Y * (row + 0.5)) + layer.ToX.Z;
            var y = (layer.ToY.X * (column + 0.5)) + (layer.ToY.Y * (row + 0.5)) + layer.ToY.Z;

            var opacity = (float)ApertureCoverage.At(layer, x, y) * layer.Opacity;
            if (opacity > 0)
            {
                var shareOfBelow = layer.Adds ? 1 : 1 - opacity;
                var patternValue = (float)PatternValues.At(scene, layer, x, y);
                contrast = (contrast * shareOfBelow) + (layer.Contrast * (opacity * patternValue));
            }
        }

        return contrast;
    }

    /// <inheritdoc/>
    public void Load(PreparedScene scene)
    {
        // Images are read straight from the scene, so there is nothing to load.
    }

    /// <inheritdoc/>
    public void Draw(PreparedScene scene)
    {
        drawnScene = scene;
        markerPixel = null;
    }

    /// <inheritdoc/>
    public void DrawMarker(float light) => markerPixel = screen.Packing?.Steady(light) ?? lookup.Pixel(light);

    /// <inheritdoc/>
    public void ReadDrive(PixelRect pixels, Span<uint> drive)
    {
        var scene = drawnScene ?? throw new InvalidOperationException("Nothing has been drawn.");
        var markerArea = default(PixelRect);
        if (markerPixel is not null && screen.Marker is { } marker)
            markerArea = marker;

        var index = 0;
        for (var row = pixels.Top; row < pixels.Top + pixels.Height; row++)
        {
            for (var column = pixels.Left; column < pixels.Left + pixels.Width; column++)
            {
                drive[index] = markerArea.Contains(column, row) ? markerPixel!.Value : DriveAt(scene, column, row);
                index++;
            }
        }
    }

    /// <inheritdoc/>
    public void ReadContrast(PreparedScene scene, Span<Vector3> contrast)
    {
        var canvas = screen.Canvas;
        for (var row = 0; row < canvas.Height; row++)
        {
            for (var column = 0; column < canvas.Width; column++)
                contrast[(row * canvas.Width) + column] = ContrastAt(scene, column, row);
        }
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        // It holds nothing but managed memory.
    }

    private uint DriveAt(PreparedScene scene, int column, int row)
    {
        if (screen.Packing is not { } packing)
        {
            var light = LightAt(scene, column, row);
            return lookup.ColourPixel(red: light.X, green: light.Y, blue: light.Z);
        }

        var word = 0;
        for (var i = 0; i < scene.Patterns.Length; i++)
        {
            var green = LightAt(scene.Patterns[i], column, row).Y;
            word |= packing.Level(green) << (i * packing.BitDepth);
        }

        return PatternPacking.PixelOf(word);
    }

    /// <summary>The share of full light on each channel, in one pixel of the video signal.</summary>
    private Vector3 LightAt(PreparedScene scene, int column, int row)
    {
        var canvasColumn = screen.CanvasColumn(column, row);
        var contrast = ContrastAt(scene, canvasColumn, row);
        if (screen.IsDiamond)
        {
            var left = ContrastAt(scene, Math.Max(0, canvasColumn - 1), row);
            var right = ContrastAt(scene, Math.Min(screen.Canvas.Width - 1, canvasColumn + 1), row);
            var above = ContrastAt(scene, canvasColumn, Math.Max(0, row - 1));
            var below = ContrastAt(scene, canvasColumn, Math.Min(screen.Canvas.Height - 1, row + 1));
            contrast = (MirrorCentreWeight * contrast) + (MirrorNeighbourWeight * (left + right + above + below));
        }

        return scene.Scene.Background * (Vector3.One + contrast);
    }
}
