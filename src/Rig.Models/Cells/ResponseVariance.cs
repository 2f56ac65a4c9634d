namespace Rig.Models.Cells;

/// <summary>The variance of a single response, as a function of the mean response.</summary>
/// <param name="Noise">Whether the responses are spike counts or currents.</param>
/// <param name="Dispersion">
/// For counts, the variance over the mean (the Fano factor). For currents, the variance.
/// </param>
internal readonly record struct ResponseVariance(ResponseNoise Noise, double Dispersion)
{
    // Without this floor, trials in which the model predicts almost no spikes would get almost infinite weight.
    private const double MinMeanCount = 0.25;

    /// <summary>The variance of responses that have the given mean.</summary>
    public double At(double mean) =>
        Noise == ResponseNoise.Counts ? Dispersion * Math.Max(MinMeanCount, mean) : Dispersion;
}
