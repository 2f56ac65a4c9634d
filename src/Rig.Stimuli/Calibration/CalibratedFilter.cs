namespace Rig.Stimuli.Calibration;

/// <summary>An optical filter, as a <see cref="LightCalibration"/> stores it.</summary>
/// <param name="Name">What rig files, plans and scripts call it, such as <c>nd1</c>.</param>
/// <param name="Density">
/// Its optical density in each band of the calibration, or one density for all bands. A density of 1 passes a tenth.
/// </param>
public sealed record CalibratedFilter(string Name, IReadOnlyList<double> Density)
{
    /// <summary>The optical density in a band, which is counted from 0.</summary>
    internal double DensityIn(int band) => Density[Math.Min(band, Density.Count - 1)];
}
