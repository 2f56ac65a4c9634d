namespace Rig.Simulation;

/// <summary>The Gaussian bump from which the simulator builds its spike waveforms.</summary>
internal static class BellCurve
{
    /// <summary>Returns the height at a time of a Gaussian whose peak is 1.</summary>
    public static double At(double timeMs, double peakMs, double sdMs) =>
        Math.Exp(-0.5 * Math.Pow((timeMs - peakMs) / sdMs, 2));
}
