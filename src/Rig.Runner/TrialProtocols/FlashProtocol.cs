using Rig.Core;
using Rig.Core.Settings;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Flashes with background between them, in a new random order on each repeat.</summary>
public abstract record FlashProtocol : TrialProtocol
{
    /// <summary>How long each flash lasts, in ms. It is rounded to whole frames.</summary>
    [Parameter("Length of a flash.", 0.1, 600_000)]
    public double FlashMs { get; init; } = 200;

    /// <summary>The background after each flash, in ms. It is part of the flash's trial.</summary>
    [Parameter("Background after each flash.", 0, 600_000)]
    public double GreyMs { get; init; } = 800;

    /// <summary>One of each flash, made with <see cref="Flash"/>.</summary>
    protected abstract IEnumerable<Stimulus> Flashes(Experiment rig);

    /// <summary>These visuals for <see cref="FlashMs"/>, and then the background for <see cref="GreyMs"/>.</summary>
    protected Stimulus Flash(params IEnumerable<Visual> visuals) => new(FlashMs.Ms(), visuals) { Tail = GreyMs.Ms() };

    /// <inheritdoc/>
    protected sealed override IEnumerable<Stimulus> Stimuli(Experiment rig) => rig.Shuffled(Flashes(rig), Repeats);
}
