using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>A protocol whose stimuli do not depend on the responses: it lists them, and they are shown with no gap.</summary>
public abstract record TrialProtocol : Protocol<TrialResults>, IAnalysed
{
    [Parameter("Where it is centred; the rig's current centre if left out.")]
    public PointUm? Centre { get; init; }

    [Parameter("Times that each stimulus is shown.", 1, 100_000)]
    public int Repeats { get; init; } = 5;

    [Parameter("Shows a trial again, up to three times, if a frame of it was late or skipped.")]
    public bool RepeatFaults { get; init; }

    [Parameter("Each trial waits for a rising edge on the rig's trigger line.")]
    public bool AwaitTrigger { get; init; }

    [Parameter("What counts as the response; auto is charge in whole-cell voltage clamp, and otherwise spikes.")]
    public ResponseKind Response { get; init; }

    /// <summary>Fits and figures from the trials so far. It runs off the protocol's thread.</summary>
    internal virtual Findings Analyse(TrialSet set) => TrialOverview.Analyse(set);

    Findings IAnalysed.Analyse(TrialSet set) => Analyse(set);

    /// <summary>The stimuli with this protocol's centre in force while each is placed.</summary>
    internal IEnumerable<Stimulus> CentredStimuli(Experiment rig) =>
        Stimuli(rig)
            .Select(stimulus =>
                stimulus with
                {
                    Centre = stimulus.Centre ?? Centre,
                    AwaitsTrigger = stimulus.AwaitsTrigger || AwaitTrigger,
                }
            );

    /// <summary>Every stimulus in the order shown, repeats included.</summary>
    protected abstract IEnumerable<Stimulus> Stimuli(Experiment rig);

    protected sealed override Task<TrialResults> Run(Experiment rig)
    {
        rig.UseResponse(Response);
        return TrialSeries.Run(rig, CentredStimuli(rig), RepeatFaults, Analyse);
    }
}
