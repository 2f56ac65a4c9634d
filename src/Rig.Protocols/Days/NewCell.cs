using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>Starts the day's next cell, as the first step of a plan or as a run of its own in the queue.</summary>
[Protocol(
    "new-cell",
    "Starts the day's next cell or array placement, with none of the last one's centre, target, units or fits."
)]
public sealed record NewCell : Protocol<object?>
{
    /// <summary>The new cell's label. Null raises the number in the last one's by one.</summary>
    [Parameter("The new cell's label; the last one's with its number raised if left out.")]
    public string? Label { get; init; }

    /// <inheritdoc/>
    protected override bool NeedsUnits => false;

    /// <inheritdoc/>
    protected override async Task<object?> Run(Experiment rig)
    {
        await rig.NewCell(Label);
        return null;
    }
}
