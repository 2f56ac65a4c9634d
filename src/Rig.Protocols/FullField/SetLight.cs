using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>Changes the background light, which then holds for the rest of the run or until it is set again.</summary>
[Protocol("set-light", "Sets the background for the steps that follow, and lets the retina adapt to it.")]
public sealed record SetLight : Protocol<LightSet>, ICheckedSettings
{
    /// <summary>
    /// The new background, where 1 is the display's full light. If <see cref="BackgroundRstarPerS"/> is null too, the
    /// share stays as it is.
    /// </summary>
    [Parameter("The background as a share of full light.", 0.001, 1)]
    public double? Background { get; init; }

    /// <summary>The new background in isomerisations a second (R*/s). The rig needs a light calibration.</summary>
    [Parameter("The background as isomerisations in one photoreceptor.", 0)]
    public double? BackgroundRstarPerS { get; init; }

    /// <summary>The name of a photoreceptor in the rig's light calibration.</summary>
    [Parameter("The photoreceptor that background_rstar_per_s speaks of.")]
    public string Photoreceptor { get; init; } = "rod";

    /// <summary>The names of the filters that the operator has put in the light path. This moves no filter.</summary>
    [Parameter("All the filters now in place, or \"none\"; unchanged if left out.")]
    public IReadOnlyList<string>? Filters { get; init; }

    /// <summary>The time that the retina gets to adapt, in seconds. It is recorded as an epoch.</summary>
    [Parameter("How long the new background is shown before the next step.", 0.1, 3600)]
    public double AdaptS { get; init; } = 10;

    /// <inheritdoc/>
    protected override bool NeedsUnits => false;

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Background is not null && BackgroundRstarPerS is not null)
            yield return (nameof(Background), "give background or background_rstar_per_s, not both");
    }

    /// <inheritdoc/>
    protected override async Task<LightSet> Run(Experiment rig)
    {
        // The filters come first, since they decide what share of full light gives a rate of isomerisations.
        rig.Filters = Filters ?? rig.Filters;
        if (BackgroundRstarPerS is { } rstarPerS)
            rig.SetBackground(rstarPerS, Photoreceptor);
        else
            rig.SetBackground(Background ?? rig.Background);

        await rig.Wait(AdaptS.Seconds());
        return new LightSet(rig.Background, rig.Light?.MwPerM2, rig.Light?.RstarPerS);
    }
}
