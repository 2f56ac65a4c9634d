namespace Rig.Stimuli.Calibration;

public enum Species
{
    Primate,
    Mouse,
    Salamander,
}

/// <summary>The face of the retina that the light meets first.</summary>
public enum RetinaSide
{
    Photoreceptor,
    Ganglion,
}

/// <summary>One kind of rod or cone.</summary>
/// <param name="AreaUm2">Collecting area at the peak wavelength.</param>
/// <param name="Source">Where its sensitivity comes from.</param>
/// <param name="Sensitivity">To a photon of this wavelength in nm, 1 at the peak.</param>
public sealed record Photoreceptor(string Name, double AreaUm2, string Source, Func<double, double> Sensitivity)
{
    public static Photoreceptor Of(string name, double areaUm2, Pigment pigment) =>
        new(name, areaUm2, $"{pigment.Chromophore} template, {pigment.PeakNm} nm", pigment.At);

    public static Photoreceptor Of(string name, double areaUm2, Spectrum curve)
    {
        var peak = curve.Peak;
        return new(name, areaUm2, Path.GetFileName(curve.Path), nm => curve.At(nm) / peak);
    }

    /// <summary>A species' usual photoreceptors; <c>docs/light.md</c> says where the numbers come from.</summary>
    public static IReadOnlyList<Photoreceptor> Of(Species species, RetinaSide side)
    {
        Photoreceptor Kind(string name, double peakNm, double photoreceptorSideUm2, double ganglionSideUm2) =>
            Of(
                name,
                side == RetinaSide.Photoreceptor ? photoreceptorSideUm2 : ganglionSideUm2,
                new Pigment(peakNm, species == Species.Salamander ? Chromophore.A2 : Chromophore.A1)
            );
        return species switch
        {
            Species.Primate =>
            [
                Kind("rod", 491, 1, 1),
                Kind("l", 561, 0.37, 0.6),
                Kind("m", 531, 0.37, 0.6),
                Kind("s", 430, 0.37, 0.6),
            ],
            Species.Mouse => [Kind("rod", 498, 0.5, 0.87), Kind("m", 508, 0.2, 1), Kind("s", 360, 0.2, 1)],
            _ => [Kind("rod", 520, 20, 20), Kind("l", 605, 1, 1), Kind("s", 440, 1, 1)],
        };
    }
}
