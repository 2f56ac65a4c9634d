using Rig.Core.Settings;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol("spot", "Flashes one spot. Give any parameter a list to sweep it.")]
public sealed record FlashedSpot : FlashProtocol
{
    [Parameter("Diameter of the spot.", 0.1, 100_000)]
    public double DiameterUm { get; init; } = 200;

    [Parameter("Weber contrast.", -1, 1000)]
    public double Contrast { get; init; } = 1;

    protected override IEnumerable<Stimulus> Flashes(Experiment rig) => [Flash(new Spot(DiameterUm, Contrast))];
}
