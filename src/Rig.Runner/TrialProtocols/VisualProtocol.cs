using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// A visual of a lab's own, with its parameters. Given a <see cref="ProtocolAttribute"/>, it can be flashed, swept in a
/// plan and set from the console's form; a script calls <see cref="Draw"/> to use it in any other stimulus.
/// </summary>
public abstract record VisualProtocol : FlashProtocol
{
    /// <summary>The visual that the parameters describe.</summary>
    public abstract Visual Draw();

    /// <inheritdoc/>
    protected sealed override IEnumerable<Stimulus> Flashes(Experiment rig) => [Flash(Draw())];
}
