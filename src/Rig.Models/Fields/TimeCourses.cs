using System.Numerics.Tensors;

namespace Rig.Models.Fields;

/// <summary>Operations on the measured time course of a receptive field, which has lag 0 first.</summary>
internal static class TimeCourses
{
    private const double NoiseFloorSds = 2;
    private const double LobeThresholdSds = 4;

    // A lobe must also be a fair part of the largest, or in a long recording a small ripple would set the polarity.
    private const double MinLobeShareOfLargest = 0.3;

    /// <summary>
    /// Removes the values that are within two noise SDs of zero, and shrinks the others by their share of noise. Values
    /// above half the largest are never removed, so that something is left of a very noisy time course.
    /// </summary>
    public static float[] Denoised(float[] timeCourse, double noiseSd)
    {
        var largest = Math.Abs(TensorPrimitives.MaxMagnitude(timeCourse));
        var floor = (float)Math.Min(NoiseFloorSds * noiseSd, largest / 2);

        var denoised = new float[timeCourse.Length];
        for (var lag = 0; lag < timeCourse.Length; lag++)
        {
            var value = timeCourse[lag];
            if (Math.Abs(value) > floor)
                denoised[lag] = value - (floor * floor / value);
        }
        return denoised;
    }

    /// <summary>The lag at which the significant lobe nearest the spike peaks, and the sign of that lobe.</summary>
    public static (double LagFrames, Polarity Polarity) FirstLobe(float[] timeCourse, double noiseSd)
    {
        double largest = Math.Abs(TensorPrimitives.MaxMagnitude(timeCourse));
        var significant = Math.Max(LobeThresholdSds * noiseSd, MinLobeShareOfLargest * largest);

        // If no lobe is significant, the largest is taken.
        var threshold = Math.Min(largest, significant);
        var firstAboveThreshold = Array.FindIndex(timeCourse, value => Math.Abs(value) >= threshold);

        var lag = Math.Max(0, firstAboveThreshold);
        var sign = timeCourse[lag] < 0 ? -1 : 1;
        while (lag + 1 < timeCourse.Length && sign * timeCourse[lag + 1] > sign * timeCourse[lag])
            lag++;

        var polarity = sign > 0 ? Polarity.On : Polarity.Off;
        return (InterpolatedPeak(timeCourse, lag), polarity);
    }

    /// <summary>
    /// The vertex of the parabola through a peak and its neighbours, or the peak's own lag at an end.
    /// </summary>
    private static double InterpolatedPeak(float[] timeCourse, int lag)
    {
        if (lag == 0 || lag == timeCourse.Length - 1)
            return lag;

        double before = timeCourse[lag - 1];
        double after = timeCourse[lag + 1];
        var curvature = before + after - (2 * timeCourse[lag]);
        return lag + ((before - after) / (2 * curvature));
    }
}
