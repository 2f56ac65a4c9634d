using System.Runtime.CompilerServices;

namespace Rig.Stimuli.Rendering;

/// <summary>Works out the value of a layer's pattern in one pixel, for the reference renderer.</summary>
/// <remarks>
/// Gratings and images are averaged over the pixel, which is taken to be a square along the layer's axes. Tiles and
/// noise lie on whole pixels, so they are read at the pixel's centre. Here x and y are that centre in the layer's axes,
/// in pixels.
/// </remarks>
internal static class PatternValues
{
    // The middle of a bright bar lies a quarter of a cycle past phase 0, and its edges are as far to either side.
    private const double QuarterCycle = 0.25;

    /// <summary>The pattern's value, which the layer's contrast then multiplies.</summary>
    public static double At(PreparedScene scene, in LayerState layer, double x, double y) =>
        layer.Kind switch
        {
            PatternKind.Grating => OfGrating(layer, x),
            PatternKind.Tiles => OfTiles(layer, x, y),
            PatternKind.Noise => OfNoise(scene, layer, x, y),
            PatternKind.Image => OfImage(scene, layer, x, y),
            _ => 1,
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double OfGrating(in LayerState layer, double x)
    {
        var periodPx = layer.Values.X;
        var phaseCycles = layer.Values.Y;
        var isSine = layer.Values.Z == 0;
        var cycles = (x / periodPx) + phaseCycles;

        if (isSine)
        {
            // Averaging over a pixel scales a sine by sin(θ) / θ, where θ is the phase across half a pixel.
            var halfPixelRadians = Math.PI / periodPx;
            return Math.Sin(Math.Tau * cycles) * Math.Sin(halfPixelRadians) / halfPixelRadians;
        }

        // A square wave averaged over a pixel goes from −1 to +1 in a ramp one pixel wide.
        var cyclesPastBrightMiddle = cycles - QuarterCycle;
        var cyclesToBrightMiddle = Math.Abs(cyclesPastBrightMiddle - Math.Round(cyclesPastBrightMiddle));
        return Math.Clamp(2 * periodPx * (QuarterCycle - cyclesToBrightMiddle), -1, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double OfTiles(in LayerState layer, double x, double y)
    {
        var tilePx = layer.Values.X;
        var contrastA = layer.Values.Y;
        var contrastB = layer.Values.Z;

        var tileColumn = Math.Floor(x / tilePx);
        var tileRow = Math.Floor(y / tilePx);
        return (tileColumn + tileRow) % 2 == 0 ? contrastA : contrastB;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double OfNoise(PreparedScene scene, in LayerState layer, double x, double y)
    {
        var cellPx = layer.Values.X;
        var cells = scene.Texels(layer.Layer, layer.Content, out var columns, out var rows);

        var column = (int)Math.Floor((x / cellPx) + (columns / 2.0));
        var row = (int)Math.Floor((y / cellPx) + (rows / 2.0));
        var isOnGrid = (uint)column < columns && (uint)row < rows;
        return isOnGrid ? cells[(row * columns) + column] : 0;
    }

    /// <summary>The mean of the image pixels under a canvas pixel, each weighted by its overlap with it.</summary>
    private static double OfImage(PreparedScene scene, in LayerState layer, double x, double y)
    {
        var pixels = scene.Texels(layer.Layer, layer.Content, out var width, out var height);
        var gain = layer.Scaling.X;
        var offset = layer.Scaling.Y;
        var ceiling = layer.Scaling.Z;

        // The canvas pixel as a square on the image, whose rows count downwards.
        var side = layer.Values.X;
        var halfSide = side / 2.0;
        var centreColumn = layer.Values.Y + (x * side);
        var centreRow = layer.Values.Z - (y * side);

        var firstColumn = (int)Math.Max(0, centreColumn - halfSide);
        var firstRow = (int)Math.Max(0, centreRow - halfSide);
        var rightEdge = Math.Min(width, centreColumn + halfSide);
        var bottomEdge = Math.Min(height, centreRow + halfSide);

        var sum = 0.0;
        for (var row = firstRow; row < bottomEdge; row++)
        {
            var rowOverlap = ApertureCoverage.Overlap(row + 0.5 - centreRow, halfSide);
            for (var column = firstColumn; column < rightEdge; column++)
            {
                var columnOverlap = ApertureCoverage.Overlap(column + 0.5 - centreColumn, halfSide);
                var contrast = Math.Clamp((pixels[(row * width) + column] * gain) + offset, -1, ceiling);
                sum += contrast * columnOverlap * rowOverlap;
            }
        }

        var area = 4 * halfSide * halfSide;
        return sum / area;
    }
}
