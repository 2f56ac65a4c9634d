using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Stimuli.Calibration;

/// <summary>What a spectrometer's numbers are proportional to. Its files do not say, so the user must.</summary>
public enum SpectrumUnits
{
    /// <summary>Power at each wavelength, such as µW/cm²/nm.</summary>
    Energy,

    /// <summary>The number of photons at each wavelength.</summary>
    Photons,
}

/// <summary>What is measured where the retina lies: the power in a spot of full light, and its spectrum.</summary>
/// <remarks>
/// The spectrum gives only the shape. It is scaled so that its bands add up to the irradiance, which is the power
/// divided by the spot's area.
/// </remarks>
/// <param name="PowerNw">The power in the spot with no filters in place, in nW.</param>
/// <param name="SpotDiameterUm">The diameter of the spot on the retina, in µm.</param>
/// <param name="Spectrum">The light's spectrum, on any scale.</param>
/// <param name="Units">What the spectrum's values are proportional to.</param>
public sealed record LightMeasurement(double PowerNw, double SpotDiameterUm, Spectrum Spectrum, SpectrumUnits Units)
{
    // 1 nW/µm², in mW/m².
    private const double MwPerM2InNwPerUm2 = 1e6;

    /// <summary>The wavelength in nm below which the spectrum counts as dark, to leave out a noisy end.</summary>
    public int FromNm { get; init; }

    /// <summary>The wavelength in nm above which the spectrum counts as dark.</summary>
    public int ToNm { get; init; } = int.MaxValue;

    /// <summary>Makes a calibration that is dated now.</summary>
    /// <param name="species">The animal, which is only noted.</param>
    /// <param name="side">The face of the retina that the light meets first, which is only noted.</param>
    /// <param name="photoreceptors">The kinds of rod and cone for which rates are wanted.</param>
    /// <param name="filters">Every filter that can be put in the light path.</param>
    /// <exception cref="InputException">The inputs make no usable calibration.</exception>
    public LightCalibration Calibrate(
        Species species,
        RetinaSide side,
        IEnumerable<Photoreceptor> photoreceptors,
        IEnumerable<MeasuredFilter> filters
    )
    {
        var firstNm = Math.Max(FromNm, (int)Math.Round(Spectrum.FirstNm));
        var lastNm = Math.Min(ToNm, (int)Math.Round(Spectrum.LastNm));
        var bandCount = lastNm < firstNm ? 0 : lastNm - firstNm + 1;
        int[] bandsNm = [.. Enumerable.Range(firstNm, bandCount)];

        var energies = RelativeEnergies(firstNm, bandCount);
        var totalEnergy = energies.Sum();
        if (totalEnergy <= 0)
            throw new InputException(Spectrum.Path, $"it has no light from {firstNm} to {lastNm} nm");

        var spotAreaUm2 = Math.PI * SpotDiameterUm * SpotDiameterUm / 4;
        var totalMwPerM2 = MwPerM2InNwPerUm2 * PowerNw / spotAreaUm2;
        var calibration = new LightCalibration
        {
            Measured = DateTimeOffset.Now,
            Source = Describe(),
            Species = species,
            Side = side,
            FirstNm = firstNm,
            MwPerM2 = [.. energies.Select(energy => energy / totalEnergy * totalMwPerM2)],
            Photoreceptors = [.. photoreceptors.Select(photoreceptor => photoreceptor.InBands(bandsNm))],
            Filters = [.. filters.Select(filter => filter.InBands(bandsNm))],
        };
        calibration.RequireUsable("the light calibration");
        return calibration;
    }

    /// <summary>The energy in each band, on an arbitrary scale.</summary>
    private double[] RelativeEnergies(int firstNm, int bandCount)
    {
        var areas = Spectrum.BandAreas(firstNm, bandCount);
        if (Units != SpectrumUnits.Photons)
            return areas;

        // A photon's energy is inversely proportional to its wavelength.
        return [.. areas.Select((photons, band) => photons / (firstNm + band))];
    }

    private string Describe()
    {
        var fileName = Path.GetFileName(Spectrum.Path);
        var units = Parameter.Word(Units.ToString());
        return $"{PowerNw} nW in a {SpotDiameterUm} µm spot; {fileName} read as {units}";
    }
}
