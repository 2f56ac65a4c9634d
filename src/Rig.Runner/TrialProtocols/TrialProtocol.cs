using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// A protocol whose stimuli do not depend on the responses. It lists them in <see cref="Stimuli"/>, they are shown with
/// no gap, and <see cref="Analyse"/> makes fits and figures of them, both live and under <c>rig fit</c>.
/// </summary>
public abstract record TrialProtocol : Protocol<TrialResults>, IAnalysis
{
    /// <summary>Where visuals with no position of their own go, in µm from the display's centre.</summary>
    [Parameter("Where it is centred; the rig's current centre if left out.")]
    public PointUm? Centre { get; init; }

    /// <summary>How often each stimulus is shown. <see cref="Stimuli"/> must apply it.</summary>
    [Parameter("Times that each stimulus is shown.", 1, 100_000)]
    public int Repeats { get; init; } = 5;

    /// <summary>Whether a trial with a timing fault is shown again later in the series.</summary>
    [Parameter("Shows a trial again, up to three times, if a frame of it was late or skipped.")]
    public bool RepeatFaults { get; init; }

    /// <summary>Whether each trial waits for the <c>trigger_line</c> of the rig file.</summary>
    [Parameter("Each trial waits for a rising edge on the rig's trigger line.")]
    public bool AwaitTrigger { get; init; }

    /// <summary>Whether <see cref="Trial.Response"/> counts spikes or measures charge in pC.</summary>
    [Parameter("What counts as the response; auto is charge in whole-cell voltage clamp, and otherwise spikes.")]
    public ResponseKind Response { get; init; }

    /// <inheritdoc/>
    public virtual bool HandlesGaps => false;

    /// <inheritdoc/>
    public virtual bool HandlesGapsByUnit => false;

    /// <inheritdoc/>
    public virtual PlaceRule PlaceRule => PlaceRule.Longest;

    /// <summary>
    /// Makes fits and figures from the trials so far; by default, rasters and the response against whatever was varied.
    /// It runs off the protocol's thread, and may be called many times as trials come in.
    /// </summary>
    public virtual Findings Analyse(TrialSet set) => TrialOverview.Analyse(set);

    /// <summary>The stimuli, with this protocol's centre and trigger applied to each.</summary>
    internal IEnumerable<Stimulus> PlacedStimuli(Experiment rig) =>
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

    /// <inheritdoc/>
    protected sealed override Task<TrialResults> Run(Experiment rig)
    {
        rig.UseResponse(Response);
        return TrialSeries.RunAsWholeStep(rig, PlacedStimuli(rig), RepeatFaults, analysis: this);
    }
}
