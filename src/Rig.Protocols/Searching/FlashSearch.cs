using Rig.Core;
using Rig.Core.Settings;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>A search that is made of flashes, each chosen during the background after the one before.</summary>
/// <typeparam name="TResult">What it finds.</typeparam>
public abstract record FlashSearch<TResult> : CellSearch<TResult>
{
    /// <summary>Responses lag the light, so they are counted for this long after it goes off.</summary>
    private const double LatencyMs = 50;

    /// <summary>In ms, rounded to whole frames.</summary>
    [Parameter("Length of a flash. The response is counted for 50 ms longer.", 1, 60_000)]
    public double FlashMs { get; init; } = 200;

    /// <summary>In ms. Its first 50 ms count towards the response, and the rest is time to choose in.</summary>
    [Parameter("Background after each flash, during which the next is chosen.", 2 * LatencyMs, 60_000)]
    public double GreyMs { get; init; } = 300;

    /// <summary>The length of one flash with its background.</summary>
    private protected double TrialSeconds => (FlashMs + GreyMs) / 1000;

    /// <summary>A flash of these visuals, whose trial comes back before its background is over.</summary>
    private protected Stimulus Flash(params IEnumerable<Visual> visuals) =>
        new(FlashMs.Ms(), visuals)
        {
            Tail = LatencyMs.Ms(),
            Rest = (GreyMs - LatencyMs).Ms(),
            Centre = Centre,
        };

    /// <summary>A unit's response to one flash, in spikes or pC.</summary>
    private protected double ResponseOf(Trial trial, int unit) =>
        trial.Response(0.Ms(), (FlashMs + LatencyMs).Ms(), unit);
}
