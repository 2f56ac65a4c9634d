using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>
/// The absolute light that a display puts on the retina, as a calibration file stores it. A
/// <see cref="LightMeasurement"/> makes one.
/// </summary>
/// <remarks>
/// The spectrum, the filters and the photoreceptors all share the same bands, each 1 nm wide. A photoreceptor's rate of
/// isomerisations is its collecting area times the sum, over bands, of photon flux times sensitivity.
/// </remarks>
public sealed record LightCalibration
{
    /// <summary>The word that stands for an empty list of filters.</summary>
    public const string NoFilters = "none";

    /// <summary>The most filters that a calibration may have, which is few enough to try every combination.</summary>
    public const int MostFilters = 12;

    private const int CurrentVersion = 1;
    private const double PlanckJouleSeconds = 6.62607015e-34;
    private const double LightSpeedMPerS = 299_792_458;
    private const double NmPerM = 1e9;

    // A photon's energy in joules is this divided by its wavelength in nm.
    private const double PhotonJouleNm = PlanckJouleSeconds * LightSpeedMPerS * NmPerM;

    // 1 mW/m², in W/µm².
    private const double WattsPerUm2InMwPerM2 = 1e-15;

    /// <summary>The version of the file's layout. A file with a later version than Rig knows is refused.</summary>
    public int FormatVersion { get; init; } = CurrentVersion;

    /// <summary>When the calibration was made.</summary>
    public required DateTimeOffset Measured { get; init; }

    /// <summary>A note for people on where the numbers come from.</summary>
    public string Source { get; init; } = "";

    /// <summary>The animal for which the photoreceptors were chosen.</summary>
    public required Species Species { get; init; }

    /// <summary>The face of the retina that the light meets first, on which collecting areas depend.</summary>
    public required RetinaSide Side { get; init; }

    /// <summary>The wavelength in the middle of the first band, in nm.</summary>
    public required int FirstNm { get; init; }

    /// <summary>The irradiance in each band in mW/m², at full light and with none of the filters.</summary>
    public required IReadOnlyList<double> MwPerM2 { get; init; }

    /// <summary>The kinds of rod and cone for which isomerisation rates are given.</summary>
    public required IReadOnlyList<CalibratedPhotoreceptor> Photoreceptors { get; init; }

    /// <summary>Every filter that can be put in the light path, whether or not it is there now.</summary>
    public IReadOnlyList<CalibratedFilter> Filters { get; init; } = [];

    /// <summary>Reads and checks a calibration.</summary>
    /// <param name="path">A JSON file from <c>rig calibrate light</c>.</param>
    /// <exception cref="InputException">The file cannot be read, or holds no usable calibration.</exception>
    public static LightCalibration Read(string path)
    {
        // The version is read alone first, since the rest of a later format might not parse.
        var version = JsonFile.Read<Header>(path).FormatVersion;
        if (version > CurrentVersion)
        {
            throw new InputException(
                path,
                $"it has format version {version}; this Rig reads up to {CurrentVersion}, so update Rig"
            );
        }

        var calibration = JsonFile.Read<LightCalibration>(path);
        calibration.RequireUsable(path);
        return calibration;
    }

    /// <summary>The light on the retina when the display is at full light.</summary>
    /// <param name="filters">Those of <see cref="Filters"/> that are in the light path.</param>
    public LightLevel Through(IReadOnlyList<CalibratedFilter> filters)
    {
        var passedMwPerM2 = new double[MwPerM2.Count];
        for (var band = 0; band < passedMwPerM2.Length; band++)
        {
            var density = filters.Sum(filter => filter.DensityIn(band));
            passedMwPerM2[band] = MwPerM2[band] * Math.Pow(10, -density);
        }

        var rates = Photoreceptors.ToDictionary(
            photoreceptor => photoreceptor.Name,
            photoreceptor => RstarPerS(photoreceptor, passedMwPerM2)
        );
        return new LightLevel([.. filters.Select(filter => filter.Name)], passedMwPerM2.Sum(), rates);
    }

    /// <summary>Throws an <see cref="InputException"/> that names this place if the calibration has a fault.</summary>
    internal void RequireUsable(string place)
    {
        if (FindFault() is { } cause)
            throw new InputException(place, cause);
    }

    // The lists come from a file, so they and their items may be null whatever their types say.
    private static bool HoldsAmounts(IReadOnlyList<double>? values, int count) =>
        values?.Count == count && values.All(value => double.IsFinite(value) && value >= 0);

    private static bool IsUsable(CalibratedPhotoreceptor? photoreceptor, int bands) =>
        photoreceptor is { AreaUm2: > 0 } && HoldsAmounts(photoreceptor.Sensitivity, bands);

    private static bool IsUsable(CalibratedFilter? filter, int bands) =>
        HoldsAmounts(filter?.Density, count: 1) || HoldsAmounts(filter?.Density, bands);

    private static bool AreDistinctNames(List<string> names) =>
        !names.Exists(string.IsNullOrWhiteSpace)
        && names.Distinct(StringComparer.OrdinalIgnoreCase).Count() == names.Count;

    private double RstarPerS(CalibratedPhotoreceptor photoreceptor, double[] bandMwPerM2)
    {
        var effectivePhotonsPerUm2S = 0.0;
        for (var band = 0; band < photoreceptor.Sensitivity.Count; band++)
        {
            var wavelengthNm = FirstNm + band;
            var photonsPerUm2S = bandMwPerM2[band] * WattsPerUm2InMwPerM2 * wavelengthNm / PhotonJouleNm;
            effectivePhotonsPerUm2S += photoreceptor.Sensitivity[band] * photonsPerUm2S;
        }

        return photoreceptor.AreaUm2 * effectivePhotonsPerUm2S;
    }

    private string? FindFault()
    {
        var bands = MwPerM2.Count;
        if (FirstNm <= 0 || !HoldsAmounts(MwPerM2, bands) || MwPerM2.Sum() <= 0)
            return "'first_nm' must be above 0, and 'mw_per_m2' must hold some light and no negative value";
        if (Photoreceptors.Count == 0 || !Photoreceptors.All(photoreceptor => IsUsable(photoreceptor, bands)))
            return $"it needs photoreceptors, each with an area above 0 and {bands} sensitivities of 0 or more";
        if (Filters.Count > MostFilters)
            return $"there may be at most {MostFilters} filters";
        if (!Filters.All(filter => IsUsable(filter, bands)))
            return $"each filter needs 1 or {bands} optical densities of 0 or more";

        List<string> photoreceptorNames = [.. Photoreceptors.Select(photoreceptor => photoreceptor.Name)];
        List<string> filterNames = [NoFilters, .. Filters.Select(filter => filter.Name)];
        if (!AreDistinctNames(photoreceptorNames) || !AreDistinctNames(filterNames))
        {
            return "each photoreceptor and each filter needs a name of its own, "
                + $"and no filter may be called '{NoFilters}'";
        }

        return null;
    }

    /// <summary>The part of a calibration file that every format version has.</summary>
    private sealed record Header(int FormatVersion);
}
