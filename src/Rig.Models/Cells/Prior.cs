namespace Rig.Models.Cells;

/// <summary>
/// What is assumed about a parameter before any data are seen: its bounds, and a broad Gaussian distribution. The
/// Gaussian keeps errors finite where the data leave the parameter free.
/// </summary>
/// <param name="Mean">The value towards which the fit is gently pulled.</param>
/// <param name="Sd">The Gaussian's standard deviation. The larger it is, the weaker the pull.</param>
/// <param name="Lower">The least value allowed.</param>
/// <param name="Upper">The greatest value allowed.</param>
internal readonly record struct Prior(
    double Mean,
    double Sd,
    double Lower = double.NegativeInfinity,
    double Upper = double.PositiveInfinity
)
{
    /// <summary>The prior for a baseline response, which cannot be negative if it is a spike count.</summary>
    public static Prior ForBaseline(double mean, double sd, ResponseNoise noise) =>
        noise == ResponseNoise.Counts ? new(mean, sd, Lower: 0) : new(mean, sd);
}
