using MessagePack;

namespace Rig.Stimuli.Calibration;

/// <summary>Light on the retina.</summary>
/// <param name="Filters">The filters that it has passed.</param>
/// <param name="RstarPerS">Isomerisations a second in one photoreceptor of each kind.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record LightLevel(
    IReadOnlyList<string> Filters,
    double MwPerM2,
    IReadOnlyDictionary<string, double> RstarPerS
)
{
    public LightLevel Times(double share) =>
        new(Filters, MwPerM2 * share, RstarPerS.ToDictionary(rate => rate.Key, rate => rate.Value * share));

    /// <summary>As in "nd1 + nd2", or "none".</summary>
    public static string Name(IReadOnlyList<string> filters) =>
        filters.Count == 0 ? LightCalibration.NoFilters : string.Join(" + ", filters);

    /// <summary>Three digits at least, and no exponent for bright light.</summary>
    public static string Rounded(double value) => value >= 100 ? $"{value:0}" : $"{value:G3}";
}
