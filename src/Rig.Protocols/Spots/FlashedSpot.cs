using Rig.Core.Settings;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Flashes a spot on the centre, and draws the responses without fitting a model.</summary>
/// <remarks>
/// This is the smallest protocol, and a good one to copy. It declares its parameters and lists its flashes.
/// <see cref="FlashProtocol"/> adds the timing, the repeats and the figures.
/// </remarks>
[Protocol("spot", "Flashes one spot. Give any parameter a list to sweep it.")]
public sealed record FlashedSpot : FlashProtocol
{
    /// <summary>The spot's diameter on the retina, in µm.</summary>
    [Parameter("Diameter of the spot.", 0.1, 100_000)]
    public double DiameterUm { get; init; } = 200;

    /// <summary>The change in light, as a share of the background: 1 doubles the light, and −1 is black.</summary>
    [Parameter("Weber contrast.", -1, 1000)]
    public double Contrast { get; init; } = 1;

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Flashes(Experiment rig) => [Flash(new Spot(DiameterUm, Contrast))];
}
