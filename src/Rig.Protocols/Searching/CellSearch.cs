using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Searches;

/// <summary>
/// A protocol that one cell's responses steer, until its answer is precise enough or its time is spent.
/// </summary>
/// <typeparam name="TResult">What it finds.</typeparam>
public abstract record CellSearch<TResult> : Protocol<TResult>
{
    /// <summary>A good unit's id. With no target either, the unit with the clearest field is taken.</summary>
    [Parameter("The unit to work on; the target if left out.", 0)]
    public int? Unit { get; init; }

    /// <summary>In µm from the display's centre.</summary>
    [Parameter("Where it is centred; the rig's current centre if left out.")]
    public PointUm? Centre { get; init; }

    /// <summary>In seconds, with the background between the stimuli.</summary>
    [Parameter("The most stimulus time that it may take.", 1, 86_400)]
    public double LongestS { get; init; } = 60;

    /// <summary>Whether the search is steered by spike counts or by charge in pC.</summary>
    [Parameter("What counts as the response; auto is charge in whole-cell voltage clamp, and otherwise spikes.")]
    public ResponseKind Response { get; init; }

    /// <summary>Chooses the cell and the kind of response, and gives the cell's unit.</summary>
    private protected int Begin(Experiment rig)
    {
        var unit = Search.Cell(rig, Unit);
        rig.UseResponse(Response);
        return unit;
    }
}
