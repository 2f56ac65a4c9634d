using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Stimuli.Calibration;

/// <summary>What the values in a filter's spectrum mean.</summary>
public enum FilterUnits
{
    /// <summary>Optical density, which is −log₁₀ of the share of light that passes.</summary>
    Density,

    /// <summary>The share of light that passes, from 0 to 1.</summary>
    Transmission,

    /// <summary>The share of light that passes, from 0 to 100.</summary>
    Percent,
}

/// <summary>An optical filter as the user describes it: by one optical density, or by a spectrum.</summary>
/// <param name="Name">What rig files, plans and scripts will call it, such as <c>nd1</c>.</param>
/// <param name="Density">Its optical density at every wavelength. This is ignored if it has a spectrum.</param>
/// <param name="Spectrum">Its density or transmission against wavelength, if that was measured.</param>
/// <param name="Units">What the spectrum's values mean.</param>
public sealed record MeasuredFilter(
    string Name,
    double Density = 0,
    Spectrum? Spectrum = null,
    FilterUnits Units = FilterUnits.Density
)
{
    /// <summary>The optical density that stands for a transmission of 0, whose true density is infinite.</summary>
    public const double Opaque = 12;

    // Up to 5% over the largest possible value is a spectrometer's noise. More than that is the wrong unit.
    private const double NoiseAllowance = 1.05;

    private const int DensityDecimals = 6;

    /// <summary>The filter as a calibration stores it, in bands that are centred on these wavelengths.</summary>
    internal CalibratedFilter InBands(IEnumerable<int> bandsNm)
    {
        if (Spectrum is null)
            return new CalibratedFilter(Name, [Density]);

        var fullScale = FullScale();
        if (Spectrum.Peak > fullScale * NoiseAllowance)
        {
            var units = Parameter.Word(Units.ToString());
            throw new InputException(
                Spectrum.Path,
                $"it reaches {Spectrum.Peak}, but as {units} it cannot exceed {fullScale}"
            );
        }

        var densities = bandsNm.Select(nm => ToDensity(Spectrum.At(nm)));
        return new CalibratedFilter(Name, [.. densities]);
    }

    /// <summary>The largest value that a spectrum in these units can have.</summary>
    private double FullScale() =>
        Units switch
        {
            FilterUnits.Density => Opaque,
            FilterUnits.Transmission => 1,
            _ => 100,
        };

    private double ToDensity(double value)
    {
        var density = Units == FilterUnits.Density ? value : Math.Log10(FullScale() / value);
        return Math.Round(Math.Clamp(density, 0, Opaque), DensityDecimals);
    }
}
