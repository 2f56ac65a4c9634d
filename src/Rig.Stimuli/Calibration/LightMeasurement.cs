using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Stimuli.Calibration;

/// <summary>What a spectrometer's numbers are proportional to. Its files do not say.</summary>
public enum SpectrumUnits
{
    Energy,
    Photons,
}

/// <summary>What a filter's spectrum holds.</summary>
public enum FilterUnits
{
    Density,
    Transmission,
    Percent,
}

/// <summary>A filter with one optical density, or with its own spectrum.</summary>
public sealed record MeasuredFilter(
    string Name,
    double Density = 0,
    Spectrum? Spectrum = null,
    FilterUnits Units = FilterUnits.Density
)
{
    /// <summary>Stands for a transmission of 0, whose density is infinite.</summary>
    public const double Opaque = 12;

    internal CalibratedFilter In(IEnumerable<int> bandsNm)
    {
        if (Spectrum is null)
            return new CalibratedFilter(Name, [Density]);
        var most = Units switch
        {
            FilterUnits.Density => Opaque,
            FilterUnits.Transmission => 1,
            _ => 100,
        };
        // A little over is a spectrometer's noise; more is the wrong unit.
        if (Spectrum.Peak > most * 1.05)
            throw new InputException(
                Spectrum.Path,
                $"it reaches {Spectrum.Peak}, but as {Parameter.Word($"{Units}")} it cannot exceed {most}"
            );
        return new CalibratedFilter(
            Name,
            [
                .. bandsNm
                    .Select(nm => Spectrum.At(nm))
                    .Select(value =>
                        Math.Round(
                            Math.Clamp(Units == FilterUnits.Density ? value : Math.Log10(most / value), 0, Opaque),
                            6
                        )
                    ),
            ]
        );
    }
}

/// <summary>What is measured where the retina lies: the power in a spot at full light, and that light's spectrum.</summary>
public sealed record LightMeasurement(double PowerNw, double SpotDiameterUm, Spectrum Spectrum, SpectrumUnits Units)
{
    /// <summary>The spectrum counts as dark below this wavelength.</summary>
    public int FromNm { get; init; }

    /// <summary>The spectrum counts as dark above this wavelength.</summary>
    public int ToNm { get; init; } = int.MaxValue;

    public LightCalibration Calibrate(
        Species species,
        RetinaSide side,
        IEnumerable<Photoreceptor> photoreceptors,
        IEnumerable<MeasuredFilter> filters
    )
    {
        var (first, last) = (
            Math.Max(FromNm, (int)Math.Round(Spectrum.FirstNm)),
            Math.Min(ToNm, (int)Math.Round(Spectrum.LastNm))
        );
        int[] bandsNm = [.. Enumerable.Range(first, last < first ? 0 : last - first + 1)];
        // A photon's energy is inversely proportional to its wavelength.
        double[] energy =
        [
            .. Spectrum
                .Bands(first, bandsNm.Length)
                .Zip(bandsNm, (area, nm) => Units == SpectrumUnits.Photons ? area / nm : area),
        ];
        var total = energy.Sum();
        if (total <= 0)
            throw new InputException(Spectrum.Path, $"it has no light from {first} to {last} nm");
        // 1 nW/µm² is 10⁶ mW/m².
        var mwPerM2 = 1e6 * PowerNw / (Math.PI * SpotDiameterUm * SpotDiameterUm / 4);
        var calibration = new LightCalibration
        {
            Measured = DateTimeOffset.Now,
            Source =
                $"{PowerNw} nW in a {SpotDiameterUm} µm spot; {Path.GetFileName(Spectrum.Path)} read as {Parameter.Word($"{Units}")}",
            Species = species,
            Side = side,
            FirstNm = first,
            MwPerM2 = [.. energy.Select(band => band / total * mwPerM2)],
            Photoreceptors =
            [
                .. photoreceptors.Select(cell => new CalibratedPhotoreceptor(
                    cell.Name,
                    cell.AreaUm2,
                    cell.Source,
                    [.. bandsNm.Select(nm => cell.Sensitivity(nm))]
                )),
            ],
            Filters = [.. filters.Select(filter => filter.In(bandsNm))],
        };
        return calibration.Problem() is { } cause
            ? throw new InputException("the light calibration", cause)
            : calibration;
    }
}
