using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <param name="Background">As a share of full light.</param>
/// <param name="MwPerM2">Null, like the rates, on a rig with no light calibration.</param>
public sealed record LightSet(double Background, double? MwPerM2, IReadOnlyDictionary<string, double>? RstarPerS);

[Protocol("set-light", "Sets the background for the steps that follow, and lets the retina adapt to it.")]
public sealed record SetLight : Protocol<LightSet>, ICheckedSettings
{
    [Parameter("The background as a share of full light.", 0.001, 1)]
    public double? Background { get; init; }

    [Parameter("The background as isomerisations in one photoreceptor.", 0)]
    public double? BackgroundRstarPerS { get; init; }

    [Parameter("The photoreceptor that background_rstar_per_s speaks of.")]
    public string Photoreceptor { get; init; } = "rod";

    [Parameter("All the filters now in place, or \"none\"; unchanged if left out.")]
    public IReadOnlyList<string>? Filters { get; init; }

    [Parameter("How long the new background is shown before the next step.", 0.1, 3600)]
    public double AdaptS { get; init; } = 10;

    protected override bool NeedsUnits => false;

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Background is not null && BackgroundRstarPerS is not null)
            yield return (nameof(Background), "give background or background_rstar_per_s, not both");
    }

    protected override async Task<LightSet> Run(Experiment rig)
    {
        rig.Filters = Filters ?? rig.Filters;
        if (BackgroundRstarPerS is { } rate)
            rig.SetBackground(rate, Photoreceptor);
        else
            rig.SetBackground(Background ?? rig.Background);
        await rig.Wait(AdaptS.Seconds());
        return new LightSet(rig.Background, rig.Light?.MwPerM2, rig.Light?.RstarPerS);
    }
}
