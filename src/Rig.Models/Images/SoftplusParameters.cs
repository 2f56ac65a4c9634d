namespace Rig.Models.Images;

/// <summary>The places of the parameters of an <see cref="ImageOutput.Softplus"/> output in their vector.</summary>
internal static class SoftplusParameters
{
    /// <summary>ln g, where g is the size of the slope far past the threshold.</summary>
    public const int LogGain = 0;

    /// <summary>k, which says how sharply the output bends. It is negative for an OFF cell.</summary>
    public const int Sharpness = 1;

    /// <summary>θ, the drive at the bend.</summary>
    public const int Threshold = 2;

    /// <summary>The number of parameters.</summary>
    public const int Count = 3;

    /// <summary>Puts the parameters in order.</summary>
    public static double[] Pack(double logGain, double sharpness, double threshold) => [logGain, sharpness, threshold];
}
