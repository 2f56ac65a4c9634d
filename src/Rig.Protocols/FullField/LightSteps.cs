using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol("light-steps", "Steps the whole display up and then down from the background.")]
public sealed record LightSteps : TrialProtocol
{
    public LightSteps() => Repeats = 10;

    [Parameter("Weber contrast of the steps.", 0, 1)]
    public double Contrast { get; init; } = 1;

    [Parameter("Length of a step.", 0.1, 600_000)]
    public double StepMs { get; init; } = 1000;

    [Parameter("Background after each step.", 0, 600_000)]
    public double GreyMs { get; init; } = 2000;

    public override Findings Analyse(TrialSet set) => StepAnalysis.Analyse(set);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig) =>
        from repeat in Enumerable.Range(0, Repeats)
        from contrast in new[] { Contrast, -Contrast }
        select new Field(contrast).For(StepMs.Ms()).Labelled("contrast", contrast) with
        {
            Tail = GreyMs.Ms(),
        };
}
