using Rig.Core;
using Rig.Core.Settings;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>A procedure that one cell's responses steer.</summary>
public abstract record CellSearch<TResult> : Protocol<TResult>
{
    [Parameter("The unit to work on; the target if left out.", 0)]
    public int? Unit { get; init; }

    [Parameter("Where it is centred; the rig's current centre if left out.")]
    public PointUm? Centre { get; init; }

    [Parameter("The most stimulus time that it may take.", 1, 86_400)]
    public double LongestS { get; init; } = 60;

    [Parameter("What counts as the response; auto is charge in whole-cell voltage clamp, and otherwise spikes.")]
    public ResponseKind Response { get; init; }

    private protected int Begin(Experiment rig)
    {
        var unit = Search.Cell(rig, Unit);
        rig.UseResponse(Response);
        return unit;
    }
}

/// <summary>A search made of flashes.</summary>
public abstract record FlashSearch<TResult> : CellSearch<TResult>
{
    private const double LatencyMs = 50;

    [Parameter("Length of a flash. The response is counted for 50 ms longer.", 1, 60_000)]
    public double FlashMs { get; init; } = 200;

    [Parameter("Background after each flash, during which the next is chosen.", 2 * LatencyMs, 60_000)]
    public double GreyMs { get; init; } = 300;

    private protected double TrialSeconds => (FlashMs + GreyMs) / 1000;

    private protected Stimulus Flash(params IEnumerable<Visual> visuals) =>
        new(FlashMs.Ms(), visuals)
        {
            Tail = LatencyMs.Ms(),
            Rest = (GreyMs - LatencyMs).Ms(),
            Centre = Centre,
        };

    private protected double ResponseOf(Trial trial, int unit) =>
        trial.Response(0.Ms(), (FlashMs + LatencyMs).Ms(), unit);
}
