using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol("contrast-series", "Flashes a spot at many contrasts, for the contrast-response function.")]
public sealed record ContrastSeries : FlashProtocol
{
    public ContrastSeries() => FlashMs = 500;

    [Parameter("Weber contrasts.", -1, 1000)]
    public IReadOnlyList<double> Contrasts { get; init; } =
    [-0.9, -0.75, -0.5, -0.25, -0.125, 0, 0.125, 0.25, 0.5, 0.75, 0.9];

    [Parameter("Diameter of the spot.", 0.1, 100_000)]
    public double DiameterUm { get; init; } = 600;

    public override Findings Analyse(TrialSet set) => SpotCurves.ByContrast(set);

    protected override IEnumerable<Stimulus> Flashes(Experiment rig) =>
        Contrasts.Select(contrast => Flash(new Spot(DiameterUm, contrast)).Labelled("contrast", contrast));
}
