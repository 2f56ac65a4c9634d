using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "centre-surround-noise",
    "Gaussian noise on the centre, the surround and both, with a chosen correlation (Turner 2017)."
)]
public sealed record CentreSurroundNoise : CentreSurroundProtocol
{
    [Parameter("Correlations between centre and surround.", -1, 1)]
    public IReadOnlyList<double> Correlations { get; init; } = [0];

    [Parameter("SD of the Weber contrast.", 0, 10)]
    public double Contrast { get; init; } = 0.3;

    [Parameter("New values a second, rounded to whole frames.", 0.01, 2000)]
    public double UpdateHz { get; init; } = 30;

    [Parameter("Length of each trial.", 0.01, 3600)]
    public double DurationS { get; init; } = 8;

    public override Findings Analyse(TrialSet set) => CentreSurroundAnalysis.Analyse(set);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var (random, each) = (rig.Random, (1 / UpdateHz).Seconds());
        var updates = (rig.Screen.FramesIn(DurationS.Seconds()) / rig.Screen.FramesPerUpdate(UpdateHz)) + 1;
        foreach (var correlation in rig.Shuffled(Correlations, Repeats))
        {
            // The same sequences serve all three regions, so that their responses can be added and compared.
            double[] centre = [.. Enumerable.Range(0, updates).Select(_ => Contrast * random.Gaussian())];
            double[] surround =
            [
                .. centre.Select(value =>
                    (correlation * value) + (Math.Sqrt(1 - (correlation * correlation)) * Contrast * random.Gaussian())
                ),
            ];
            foreach (var region in Enum.GetValues<Region>())
                yield return Show(
                        region,
                        new Field(Signal.Steps(centre, each)),
                        new Field(Signal.Steps(surround, each)),
                        DurationS.Seconds()
                    )
                    .Labelled("correlation", correlation);
        }
    }
}
