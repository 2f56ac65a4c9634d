using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>A photoreceptor with its sensitivity in each band of a calibration.</summary>
public sealed record CalibratedPhotoreceptor(
    string Name,
    double AreaUm2,
    string Source,
    IReadOnlyList<double> Sensitivity
);

/// <summary>A filter with its optical density in each band of a calibration, or one density for all.</summary>
public sealed record CalibratedFilter(string Name, IReadOnlyList<double> Density);

/// <summary>A display's full light as a calibration file stores it, in bands 1 nm wide.</summary>
public sealed record LightCalibration
{
    /// <summary>The word for an empty list of filters.</summary>
    public const string NoFilters = "none";

    /// <summary>Few enough to try every combination.</summary>
    public const int MostFilters = 12;

    private const int CurrentVersion = 1;
    private const double PhotonJouleNm = 6.62607015e-34 * 299_792_458 * 1e9;
    private const double WattsPerUm2InMwPerM2 = 1e-15;

    public int FormatVersion { get; init; } = CurrentVersion;

    public required DateTimeOffset Measured { get; init; }

    /// <summary>Where the numbers come from.</summary>
    public string Source { get; init; } = "";

    public required Species Species { get; init; }

    public required RetinaSide Side { get; init; }

    /// <summary>The middle of the first band.</summary>
    public required int FirstNm { get; init; }

    /// <summary>Irradiance in each band, at full light and with none of the filters.</summary>
    public required IReadOnlyList<double> MwPerM2 { get; init; }

    public required IReadOnlyList<CalibratedPhotoreceptor> Photoreceptors { get; init; }

    public IReadOnlyList<CalibratedFilter> Filters { get; init; } = [];

    public static LightCalibration Read(string path)
    {
        if (JsonFile.Read<Header>(path).FormatVersion is > CurrentVersion and var version)
            throw new InputException(
                path,
                $"it has format version {version}; this Rig reads up to {CurrentVersion}, so update Rig"
            );
        var calibration = JsonFile.Read<LightCalibration>(path);
        return calibration.Problem() is { } cause ? throw new InputException(path, cause) : calibration;
    }

    /// <summary>Full light through these filters.</summary>
    public LightLevel Through(IReadOnlyList<CalibratedFilter> filters)
    {
        double[] passed =
        [
            .. MwPerM2.Select(
                (light, band) =>
                    light
                    * Math.Pow(10, -filters.Sum(filter => filter.Density[Math.Min(band, filter.Density.Count - 1)]))
            ),
        ];
        double PhotonsPerUm2S(int band) => passed[band] * WattsPerUm2InMwPerM2 * (FirstNm + band) / PhotonJouleNm;
        return new LightLevel(
            [.. filters.Select(filter => filter.Name)],
            passed.Sum(),
            Photoreceptors.ToDictionary(
                cell => cell.Name,
                cell => cell.AreaUm2 * cell.Sensitivity.Select((share, band) => share * PhotonsPerUm2S(band)).Sum()
            )
        );
    }

    /// <summary>Why the calibration cannot be used, or null.</summary>
    internal string? Problem()
    {
        bool Fits(IReadOnlyList<double>? values, int count) =>
            values?.Count == count && values.All(v => double.IsFinite(v) && v >= 0);
        static bool Distinct(List<string> names) =>
            names.All(name => !string.IsNullOrWhiteSpace(name))
            && names.Distinct(StringComparer.OrdinalIgnoreCase).Count() == names.Count;

        var bands = MwPerM2.Count;
        if (FirstNm <= 0 || !Fits(MwPerM2, bands) || MwPerM2.Sum() <= 0)
            return "'first_nm' must be above 0, and 'mw_per_m2' must hold some light and no negative value";
        if (
            Photoreceptors.Count == 0
            || !Photoreceptors.All(cell => cell is { AreaUm2: > 0 } && Fits(cell.Sensitivity, bands))
        )
            return $"it needs photoreceptors, each with an area above 0 and {bands} sensitivities of 0 or more";
        if (Filters.Count > MostFilters)
            return $"there may be at most {MostFilters} filters";
        if (!Filters.All(filter => Fits(filter?.Density, 1) || Fits(filter?.Density, bands)))
            return $"each filter needs 1 or {bands} optical densities of 0 or more";
        return
            Distinct([.. Photoreceptors.Select(cell => cell.Name)])
            && Distinct([NoFilters, .. Filters.Select(filter => filter.Name)])
            ? null
            : $"each photoreceptor and each filter needs a name of its own, and no filter may be called '{NoFilters}'";
    }

    private sealed record Header(int FormatVersion);
}
