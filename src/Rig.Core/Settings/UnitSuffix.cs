namespace Rig.Core.Settings;

/// <summary>An ending of a key that gives the key's unit.</summary>
/// <param name="Ending">The last words of the key, such as <c>um_per_s</c>.</param>
/// <param name="Symbol">The unit as it is shown to users, such as <c>µm/s</c>.</param>
internal sealed record UnitSuffix(string Ending, string Symbol)
{
    /// <summary>Every known ending. The first match counts, so <c>um_per_s</c> must come before <c>s</c>.</summary>
    public static IReadOnlyList<UnitSuffix> All { get; } =
    [
        new("um_per_s", "µm/s"),
        new("um_per_px", "µm/px"),
        new("rstar_per_s", "R*/s"),
        new("uv_per_step", "µV/step"),
        new("um", "µm"),
        new("hz", "Hz"),
        new("ms", "ms"),
        new("s", "s"),
        new("deg", "°"),
        new("px", "px"),
        new("uv", "µV"),
        new("mv", "mV"),
        new("pa", "pA"),
        new("ns", "nS"),
        new("pf", "pF"),
        new("mohm", "MΩ"),
        new("nw", "nW"),
        new("nm", "nm"),
        new("sd", "SD"),
        new("volts", "V"),
        new("days", "days"),
    ];
}
