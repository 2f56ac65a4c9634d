using Rig.Core;
using Rig.Core.Settings;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol("probe-spot", "A flickering spot to move over the tissue by hand, while listening to the spikes.")]
public sealed record ProbeSpot : TrialProtocol
{
    public ProbeSpot() => Repeats = 300;

    [Parameter("Diameter of the spot.", 0.1, 100_000)]
    public double DiameterUm { get; init; } = 100;

    [Parameter("Weber contrast of its bright and its dark half-second.", 0, 1)]
    public double Contrast { get; init; } = 0.9;

    protected override bool NeedsUnits => false;

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig) =>
        Enumerable.Repeat(
            new Spot(DiameterUm, Signal.Steps([Contrast, -Contrast], 500.Ms())).For(1.Seconds()),
            Repeats
        );
}
