using MessagePack;

namespace Rig.Stimuli.Calibration;

/// <summary>An amount of light on the retina, in absolute units.</summary>
/// <param name="Filters">The names of the filters that the light has passed through.</param>
/// <param name="MwPerM2">The irradiance over all wavelengths, in mW/m².</param>
/// <param name="RstarPerS">The isomerisations a second (R*/s) in one photoreceptor of each kind, by its name.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record LightLevel(
    IReadOnlyList<string> Filters,
    double MwPerM2,
    IReadOnlyDictionary<string, double> RstarPerS
)
{
    /// <summary>Names a set of filters for people, as in "nd1 + nd2" or "none".</summary>
    /// <param name="filters">The names of the filters.</param>
    public static string Name(IReadOnlyList<string> filters) =>
        filters.Count == 0 ? LightCalibration.NoFilters : string.Join(" + ", filters);

    /// <summary>Writes a number for people: whole from 100 upwards, and to three significant digits below.</summary>
    /// <param name="value">An irradiance or a rate.</param>
    public static string Rounded(double value)
    {
        var hasThreeWholeDigits = value >= 100;
        return hasThreeWholeDigits ? $"{value:0}" : $"{value:G3}";
    }

    /// <summary>The same light, dimmed equally at all wavelengths.</summary>
    /// <param name="share">The share that is left, such as a background's share of full light.</param>
    public LightLevel Times(double share)
    {
        var rates = RstarPerS.ToDictionary(rate => rate.Key, rate => rate.Value * share);
        return new LightLevel(Filters, MwPerM2 * share, rates);
    }
}
