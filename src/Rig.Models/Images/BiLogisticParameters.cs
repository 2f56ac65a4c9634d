namespace Rig.Models.Images;

/// <summary>The places of the parameters of an <see cref="ImageOutput.BiLogistic"/> output in their vector.</summary>
internal static class BiLogisticParameters
{
    /// <summary>The response where neither lobe adds anything.</summary>
    public const int Baseline = 0;

    /// <summary>The first of the ON lobe's three parameters.</summary>
    public const int OnLobe = 1;

    /// <summary>The first of the OFF lobe's three parameters.</summary>
    public const int OffLobe = 4;

    /// <summary>The drive at which the OFF lobe has half its height.</summary>
    public const int OffMidpoint = 6;

    /// <summary>The number of parameters.</summary>
    public const int Count = 7;

    /// <summary>Puts the parameters in order.</summary>
    public static double[] Pack(double baseline, LogisticLobe on, LogisticLobe off) =>
        [baseline, on.Height, on.Steepness, on.Midpoint, off.Height, off.Steepness, off.Midpoint];

    /// <summary>Reads the lobe that starts at <see cref="OnLobe"/> or at <see cref="OffLobe"/>.</summary>
    public static LogisticLobe LobeAt(ReadOnlySpan<double> parameters, int start) =>
        new(Height: parameters[start], Steepness: parameters[start + 1], Midpoint: parameters[start + 2]);
}
