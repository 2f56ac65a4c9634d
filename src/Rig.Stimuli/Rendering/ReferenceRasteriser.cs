using System.Numerics;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Rendering;

/// <summary>
/// The plain definition of a frame, on the CPU: each pixel is the mean of the scene over the pixel's area.
/// It checks the OpenGL renderer, and stands in where there is no OpenGL. Pixels are worked out when they are read.
/// </summary>
public sealed class ReferenceRasteriser(Screen screen, GammaTable gamma) : IRenderer
{
    private readonly DriveLookup lookup = new(gamma);
    private PreparedScene? drawn;
    private uint? marker;

    public string Name => "reference";

    public void Load(PreparedScene scene)
    {
        // Images are read where they lie.
    }

    public void Draw(PreparedScene scene) => (drawn, marker) = (scene, null);

    public void DrawMarker(float light) => marker = screen.Packing?.Steady(light) ?? lookup.Pixel(light);

    public void ReadDrive(PixelRect pixels, Span<uint> drive)
    {
        var scene = drawn ?? throw new InvalidOperationException("Nothing has been drawn.");
        var markerPixels = marker is null ? default : screen.Marker ?? default;
        for (int row = pixels.Top, i = 0; row < pixels.Top + pixels.Height; row++)
        {
            for (var column = pixels.Left; column < pixels.Left + pixels.Width; column++)
                drive[i++] = markerPixels.Contains(column, row) ? marker!.Value : DriveAt(scene, column, row);
        }
    }

    public void ReadContrast(PreparedScene scene, Span<Vector3> contrast)
    {
        for (var i = 0; i < screen.Canvas.Area; i++)
            contrast[i] = ContrastAt(scene, i % screen.Canvas.Width, i / screen.Canvas.Width);
    }

    public void Dispose()
    {
        // It holds managed memory alone.
    }

    /// <summary>The Weber contrast of one canvas pixel of the scene's current frame.</summary>
    public static Vector3 ContrastAt(PreparedScene scene, int column, int row)
    {
        var contrast = Vector3.Zero;
        foreach (ref readonly var layer in scene.Visible)
        {
            if (!layer.Bounds.Contains(column, row))
                continue;
            var x = (layer.ToX.X * (column + 0.5)) + (layer.ToX.Y * (row + 0.5)) + layer.ToX.Z;
            var y = (layer.ToY.X * (column + 0.5)) + (layer.ToY.Y * (row + 0.5)) + layer.ToY.Z;
            var cover = (float)Coverage(layer, x, y) * layer.Opacity;
            if (cover > 0)
                contrast =
                    (contrast * (layer.Adds ? 1 : 1 - cover))
                    + (layer.Contrast * (cover * (float)PatternAt(scene, layer, x, y)));
        }
        return contrast;
    }

    private uint DriveAt(PreparedScene scene, int column, int row)
    {
        if (screen.Packing is not { } packing)
        {
            var light = LightAt(scene, column, row);
            return DriveLookup.Pack(lookup.Drive(light.X, 0), lookup.Drive(light.Y, 1), lookup.Drive(light.Z, 2));
        }
        var word = 0;
        for (var i = 0; i < scene.Patterns.Length; i++)
            word |= packing.Level(LightAt(scene.Patterns[i], column, row).Y) << (i * packing.BitDepth);
        return PatternPacking.Pixel(word);
    }

    private Vector3 LightAt(PreparedScene scene, int column, int row)
    {
        var x = screen.CanvasColumn(column, row);
        var contrast = ContrastAt(scene, x, row);
        if (screen.IsDiamond)
        {
            // A mirror covers the canvas pixel under its centre, and a quarter of each of the four beside that.
            var beside =
                ContrastAt(scene, Math.Max(0, x - 1), row)
                + ContrastAt(scene, Math.Min(screen.Canvas.Width - 1, x + 1), row)
                + ContrastAt(scene, x, Math.Max(0, row - 1))
                + ContrastAt(scene, x, Math.Min(screen.Canvas.Height - 1, row + 1));
            contrast = (0.5f * contrast) + (0.125f * beside);
        }
        return scene.Scene.Background * (Vector3.One + contrast);
    }

    private static double Coverage(in LayerState layer, double x, double y)
    {
        double a = layer.HalfSize.X,
            b = layer.HalfSize.Y,
            hole = layer.HalfSize.Z;
        var cover = layer.Shape switch
        {
            ApertureShape.Ellipse => InsideEllipse(x, y, a, b),
            ApertureShape.Rectangle => Overlap(x, a) * Overlap(y, b),
            ApertureShape.Gaussian => Math.Exp(-2 * ((x * x / (a * a)) + (y * y / (b * b)))),
            _ => 1,
        };
        if (hole > 0)
            cover = Math.Max(
                0,
                cover - (Math.Clamp(hole - Math.Sqrt((x * x) + (y * y)) + 0.5, 0, 1) * Math.Min(1, hole))
            );
        return layer.Inverted ? 1 - cover : cover;
    }

    private static double Overlap(double centre, double half) =>
        Math.Max(0, Math.Min(centre + 0.5, half) - Math.Max(centre - 0.5, -half));

    private static double InsideEllipse(double x, double y, double a, double b)
    {
        var radius = Math.Sqrt((x * x / (a * a)) + (y * y / (b * b)));
        var slope = Math.Sqrt((x * x / (a * a * a * a)) + (y * y / (b * b * b * b)));
        var insidePx = slope > 0 ? (1 - radius) * radius / slope : 1;
        // A ramp across a curved edge would add π/12 of a pixel to the area; the last term takes it back.
        return Math.Clamp(insidePx + 0.5 - (1 / (12 * (a + b))), 0, 1);
    }

    private static double PatternAt(PreparedScene scene, in LayerState layer, double x, double y)
    {
        var size = layer.Values.X;
        switch (layer.Kind)
        {
            case PatternKind.Grating:
                var cycles = (x / size) + layer.Values.Y;
                if (layer.Values.Z == 0)
                    return Math.Sin(Math.Tau * cycles) * Math.Sin(Math.PI / size) / (Math.PI / size);
                var fromBrightMiddle = Math.Abs(cycles - 0.25 - Math.Round(cycles - 0.25));
                return Math.Clamp(2 * size * (0.25 - fromBrightMiddle), -1, 1);
            case PatternKind.Tiles:
                return (Math.Floor(x / size) + Math.Floor(y / size)) % 2 == 0 ? layer.Values.Y : layer.Values.Z;
            case PatternKind.Noise:
                var cells = scene.Texels(layer.Layer, layer.Content, out var columns, out var rows);
                int column = (int)Math.Floor((x / size) + (columns / 2.0)),
                    row = (int)Math.Floor((y / size) + (rows / 2.0));
                return (uint)column < columns && (uint)row < rows ? cells[(row * columns) + column] : 0;
            case PatternKind.Image:
                return MeanOfImage(scene, layer, layer.Values.Y + (x * size), layer.Values.Z - (y * size));
            default:
                return 1;
        }
    }

    private static double MeanOfImage(PreparedScene scene, in LayerState layer, double centreColumn, double centreRow)
    {
        var pixels = scene.Texels(layer.Layer, layer.Content, out var width, out var height);
        double half = layer.Values.X / 2.0,
            sum = 0;
        for (var row = (int)Math.Max(0, centreRow - half); row < Math.Min(height, centreRow + half); row++)
        {
            for (
                var column = (int)Math.Max(0, centreColumn - half);
                column < Math.Min(width, centreColumn + half);
                column++
            )
            {
                var contrast = Math.Clamp(
                    (pixels[(row * width) + column] * layer.Scaling.X) + layer.Scaling.Y,
                    -1,
                    layer.Scaling.Z
                );
                sum += contrast * Overlap(column + 0.5 - centreColumn, half) * Overlap(row + 0.5 - centreRow, half);
            }
        }
        return sum / (4 * half * half);
    }
}
