using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Shows a bright and a dark step in turn, to sort units into ON, OFF and ON-OFF.</summary>
[Protocol("light-steps", "Steps the whole display up and then down from the background.")]
public sealed record LightSteps : TrialProtocol
{
    /// <summary>Starts with 10 steps in each direction.</summary>
    public LightSteps() => Repeats = 10;

    /// <summary>The size of both steps, as a share of the background. At 1 the dark step is black.</summary>
    [Parameter("Weber contrast of the steps.", 0, 1)]
    public double Contrast { get; init; } = 1;

    /// <summary>How long each step lasts, in ms. The response is counted over this time.</summary>
    [Parameter("Length of a step.", 0.1, 600_000)]
    public double StepMs { get; init; } = 1000;

    /// <summary>The pause after each step, in ms. It is part of the step's trial.</summary>
    [Parameter("Background after each step.", 0, 600_000)]
    public double GreyMs { get; init; } = 2000;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => StepAnalysis.Analyse(set);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            yield return StepTo(Contrast);
            yield return StepTo(-Contrast);
        }
    }

    private Stimulus StepTo(double contrast)
    {
        var step = new Stimulus(StepMs.Ms(), new Field(contrast)) { Tail = GreyMs.Ms() };
        return step.Labelled(StepAnalysis.ContrastKey, contrast);
    }
}
