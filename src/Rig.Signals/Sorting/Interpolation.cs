using System.Runtime.CompilerServices;

namespace Rig.Signals.Sorting;

/// <summary>Reads a waveform between its evenly spaced values.</summary>
internal static class Interpolation
{
    /// <summary>
    /// Where the parabola through three consecutive values is lowest, counted from the middle one and kept within half
    /// a step of it. The result is 0 if the parabola has no minimum.
    /// </summary>
    public static double MinimumOffset(float before, float middle, float after)
    {
        var curvature = before - (2 * middle) + after;
        if (curvature > 0)
            return Math.Clamp(0.5 * (before - after) / curvature, min: -0.5, max: 0.5);
        return 0;
    }

    /// <summary>The weights with which a Catmull–Rom spline mixes four consecutive values.</summary>
    /// <param name="t">The place to read, from 0 at the second value to 1 at the third.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static CubicWeights Cubic(float t)
    {
        var first = t * (-0.5f + (t * (1 - (0.5f * t))));
        var second = 1 + (t * t * ((1.5f * t) - 2.5f));
        var third = t * (0.5f + (t * (2 - (1.5f * t))));
        var fourth = 0.5f * t * t * (t - 1);
        return new CubicWeights(first, second, third, fourth);
    }
}

/// <summary>The weights of the four values around a place in a waveform. They add up to 1.</summary>
/// <param name="First">The weight of the last value but one before the place.</param>
/// <param name="Second">The weight of the value at or just before the place.</param>
/// <param name="Third">The weight of the value just after the place.</param>
/// <param name="Fourth">The weight of the value after that.</param>
internal readonly record struct CubicWeights(float First, float Second, float Third, float Fourth);
