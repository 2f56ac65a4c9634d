using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol("expanding-spots", "Flashes spots of many sizes, for the area-summation curve.")]
public sealed record ExpandingSpots : FlashProtocol
{
    public ExpandingSpots() => FlashMs = 250;

    [Parameter("Diameters of the spots.", 0.1, 100_000)]
    public IReadOnlyList<double> DiametersUm { get; init; } =
    [40, 80, 120, 160, 180, 200, 220, 240, 280, 320, 460, 600, 720];

    [Parameter("Weber contrast; negative for OFF cells.", -1, 1000)]
    public double Contrast { get; init; } = 0.9;

    public override Findings Analyse(TrialSet set) => SpotCurves.ByDiameter(set);

    protected override IEnumerable<Stimulus> Flashes(Experiment rig) =>
        DiametersUm.Select(diameter => Flash(new Spot(diameter, Contrast)).Labelled("diameter_um", diameter));
}
