namespace Rig.Models.Images;

/// <summary>The output nonlinearity that turns the drive F of an <see cref="ImageModel"/> into a response.</summary>
public enum ImageOutput
{
    /// <summary>
    /// A smooth rectifier, (g / |k|) · ln(1 + exp(k · (F − θ))), as in Liu et al. 2022. Its three parameters are
    /// ln g, k and θ. For an OFF cell, k is negative.
    /// </summary>
    Softplus,

    /// <summary>
    /// A baseline plus a rising (ON) and a falling (OFF) logistic curve, as in Karamanlis and Gollisch 2021. Its
    /// seven parameters are the baseline, then the ON curve's height, steepness and midpoint, then the OFF curve's.
    /// </summary>
    BiLogistic,
}
