using System.Runtime.CompilerServices;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Rendering;

/// <summary>Works out the share of a pixel that an aperture covers, for the reference renderer.</summary>
/// <remarks>
/// Coverage falls from 1 to 0 across the one pixel that an edge passes through, so a shape gives the right amount of
/// light whatever its size and position. Here x and y are the pixel's centre in the layer's axes, and a and b are half
/// the aperture's width and height, all in pixels.
/// </remarks>
internal static class ApertureCoverage
{
    private const double HalfPixel = 0.5;

    /// <summary>The share of a pixel, from 0 to 1, in which the layer draws.</summary>
    public static double At(in LayerState layer, double x, double y)
    {
        double a = layer.HalfSize.X;
        double b = layer.HalfSize.Y;
        var coverage = layer.Shape switch
        {
            ApertureShape.Ellipse => OfEllipse(x, y, a, b),
            ApertureShape.Rectangle => Overlap(x, a) * Overlap(y, b),
            ApertureShape.Gaussian => OfGaussian(x, y, a, b),
            _ => 1,
        };

        double holeRadius = layer.HalfSize.Z;
        if (holeRadius > 0)
            coverage = Math.Max(0, coverage - OfHole(x, y, holeRadius));
        return layer.Inverted ? 1 - coverage : coverage;
    }

    /// <summary>Along one axis, the share of a pixel that lies within a given distance of the origin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Overlap(double pixelCentre, double halfLength)
    {
        var upperEnd = Math.Min(pixelCentre + HalfPixel, halfLength);
        var lowerEnd = Math.Max(pixelCentre - HalfPixel, -halfLength);
        return Math.Max(0, upperEnd - lowerEnd);
    }

    private static double OfEllipse(double x, double y, double a, double b)
    {
        // The radius is 1 on the edge. Its gradient has the length slope / radius, which turns it into a distance.
        var radius = Math.Sqrt((x * x / (a * a)) + (y * y / (b * b)));
        var slope = Math.Sqrt((x * x / (a * a * a * a)) + (y * y / (b * b * b * b)));
        var distanceInside = slope > 0 ? (1 - radius) * radius / slope : 1;

        // A ramp across a curved edge adds π/12 of a pixel to the area. Spread over a perimeter of about π(a + b),
        // this takes it back.
        var curvatureCorrection = 1 / (12 * (a + b));
        return Math.Clamp(distanceInside + HalfPixel - curvatureCorrection, 0, 1);
    }

    /// <summary>A Gaussian with a peak of 1, for which a and b are 2σ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double OfGaussian(double x, double y, double a, double b) =>
        Math.Exp(-2 * ((x * x / (a * a)) + (y * y / (b * b))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double OfHole(double x, double y, double radius)
    {
        var distanceInside = radius - Math.Sqrt((x * x) + (y * y));

        // A hole with a radius under a pixel fades away as it shrinks.
        return Math.Clamp(distanceInside + HalfPixel, 0, 1) * Math.Min(1, radius);
    }
}
