namespace Rig.Stimuli.Calibration;

/// <summary>One kind of rod or cone, as a <see cref="LightCalibration"/> stores it.</summary>
/// <param name="Name">What plans and scripts call it, such as <c>rod</c> or <c>m</c>.</param>
/// <param name="AreaUm2">Its collecting area at the peak wavelength, in µm².</param>
/// <param name="Source">The template or file from which its sensitivity comes.</param>
/// <param name="Sensitivity">Its sensitivity to a photon in each band of the calibration, 1 at the peak.</param>
public sealed record CalibratedPhotoreceptor(
    string Name,
    double AreaUm2,
    string Source,
    IReadOnlyList<double> Sensitivity
);
