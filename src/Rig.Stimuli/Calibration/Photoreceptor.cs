namespace Rig.Stimuli.Calibration;

/// <summary>One kind of rod or cone, as it is given to a light calibration.</summary>
/// <param name="Name">What plans and scripts will call it, such as <c>rod</c> or <c>m</c>.</param>
/// <param name="AreaUm2">Its collecting area at the peak wavelength, in µm².</param>
/// <param name="Source">A note for people on where its sensitivity comes from.</param>
/// <param name="Sensitivity">Gives its sensitivity to a photon of a wavelength in nm, which is 1 at the peak.</param>
public sealed record Photoreceptor(string Name, double AreaUm2, string Source, Func<double, double> Sensitivity)
{
    private static readonly UsualKind[] PrimateKinds =
    [
        new("rod", PeakNm: 491, PhotoreceptorSideUm2: 1, GanglionSideUm2: 1),
        new("l", PeakNm: 561, PhotoreceptorSideUm2: 0.37, GanglionSideUm2: 0.6),
        new("m", PeakNm: 531, PhotoreceptorSideUm2: 0.37, GanglionSideUm2: 0.6),
        new("s", PeakNm: 430, PhotoreceptorSideUm2: 0.37, GanglionSideUm2: 0.6),
    ];

    private static readonly UsualKind[] MouseKinds =
    [
        new("rod", PeakNm: 498, PhotoreceptorSideUm2: 0.5, GanglionSideUm2: 0.87),
        new("m", PeakNm: 508, PhotoreceptorSideUm2: 0.2, GanglionSideUm2: 1),
        new("s", PeakNm: 360, PhotoreceptorSideUm2: 0.2, GanglionSideUm2: 1),
    ];

    // These areas are round figures, not measurements.
    private static readonly UsualKind[] SalamanderKinds =
    [
        new("rod", PeakNm: 520, PhotoreceptorSideUm2: 20, GanglionSideUm2: 20),
        new("l", PeakNm: 605, PhotoreceptorSideUm2: 1, GanglionSideUm2: 1),
        new("s", PeakNm: 440, PhotoreceptorSideUm2: 1, GanglionSideUm2: 1),
    ];

    /// <summary>A photoreceptor whose sensitivity follows a pigment's template.</summary>
    /// <param name="name">What plans and scripts will call it.</param>
    /// <param name="areaUm2">Its collecting area at the peak wavelength, in µm².</param>
    /// <param name="pigment">Its visual pigment.</param>
    public static Photoreceptor Of(string name, double areaUm2, Pigment pigment) =>
        new(name, areaUm2, Source: $"{pigment.Chromophore} template, {pigment.PeakNm} nm", pigment.At);

    /// <summary>A photoreceptor whose sensitivity follows a curve from a file.</summary>
    /// <param name="name">What plans and scripts will call it.</param>
    /// <param name="areaUm2">Its collecting area at the peak wavelength, in µm².</param>
    /// <param name="curve">Its sensitivity to a photon on any linear scale. It is scaled to a peak of 1.</param>
    public static Photoreceptor Of(string name, double areaUm2, Spectrum curve)
    {
        var peak = curve.Peak;
        return new Photoreceptor(name, areaUm2, Source: Path.GetFileName(curve.Path), nm => curve.At(nm) / peak);
    }

    /// <summary>A species' usual photoreceptors. <c>docs/light.md</c> says where the numbers come from.</summary>
    /// <param name="species">The animal, which decides the kinds and their pigments.</param>
    /// <param name="side">The face of the retina that the light meets first, which decides their areas.</param>
    public static IReadOnlyList<Photoreceptor> Of(Species species, RetinaSide side)
    {
        var chromophore = species == Species.Salamander ? Chromophore.A2 : Chromophore.A1;
        var kinds = species switch
        {
            Species.Primate => PrimateKinds,
            Species.Mouse => MouseKinds,
            _ => SalamanderKinds,
        };
        return [.. kinds.Select(kind => Of(kind.Name, kind.AreaUm2(side), new Pigment(kind.PeakNm, chromophore)))];
    }

    /// <summary>The photoreceptor as a calibration stores it, in bands that are centred on these wavelengths.</summary>
    internal CalibratedPhotoreceptor InBands(IEnumerable<int> bandsNm) =>
        new(Name, AreaUm2, Source, [.. bandsNm.Select(nm => Sensitivity(nm))]);

    /// <summary>A species' photoreceptor, with its collecting area for light from either side.</summary>
    private sealed record UsualKind(string Name, double PeakNm, double PhotoreceptorSideUm2, double GanglionSideUm2)
    {
        public double AreaUm2(RetinaSide side) =>
            side == RetinaSide.Photoreceptor ? PhotoreceptorSideUm2 : GanglionSideUm2;
    }
}
