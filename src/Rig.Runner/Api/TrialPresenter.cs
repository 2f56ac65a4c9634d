using Rig.Core;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Recordings.Log;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments;

/// <summary>Turns stimuli into epochs on the stage, and their responses into trials.</summary>
/// <remarks>
/// A trial is complete only some time after its last frame, when the photodiode has seen that frame and its spikes have
/// been sorted. To show stimuli with no gap, the next ones must be on the stage before then. So a queue of epochs is
/// kept about two seconds ahead, and trials are taken from its front. While the sorter learns, trials are cut as
/// usual, but a loop over them gets them only once it has learnt: a look at their spikes would hold up the stimuli.
/// </remarks>
internal sealed class TrialPresenter(Experiment rig, IPlayer player, OperatorControls controls, RunLedger ledger)
{
    // Enough to cover the photodiode's delay and a slow step of the protocol.
    private const double QueueAheadSeconds = 2;
    private const int MostRepeatsAfterFault = 3;

    /// <summary>A longer stimulus is not shown again unasked, since most of its response is still good.</summary>
    private const double LongestRepeatedSeconds = 10;

    /// <summary>A protocol mostly looks at its latest trials. Those before this many are packed.</summary>
    private const int TrialsLeftUnpacked = 64;

    /// <summary>Held weakly, since a trial that the protocol has let go of need be neither kept nor packed.</summary>
    private readonly Queue<WeakReference<TrialBody>> unpacked = new();
    private bool hasBaseline;

    /// <summary>Raised for each trial, or stretch of one, before the protocol gets it.</summary>
    public event Action<Trial>? TrialTaken;

    /// <inheritdoc cref="Experiment.HasTrialsWaiting"/>
    public bool HasTrialsWaiting { get; private set; }

    /// <summary>Some step that needs units has been given a trial.</summary>
    public bool HasServedUnitUser { get; private set; }

    /// <summary>Shows one stimulus, and again if it is short and a part of the target's response was lost.</summary>
    public async Task<Trial> PresentOne(Stimulus stimulus, bool repeatFaults)
    {
        bool MustRepeat(Trial trial)
        {
            var isShort = trial.EndSeconds - trial.StartSeconds <= LongestRepeatedSeconds;
            var mayRepeat = isShort && trial.Epoch.Scene.Layers.Count > 0 && !stimulus.AwaitsTrigger;
            var hasLost = (trial.FaultsOf() & (TrialFaults.LostSamples | TrialFaults.Saturated)) != 0;
            return (mayRepeat && hasLost) || (repeatFaults && IsFaulty(trial));
        }
        return await PresentEach([stimulus], MustRepeat, holdsUnsorted: false).SingleAsync();
    }

    /// <summary>Shows stimuli with no gap, and hands over each trial as it ends.</summary>
    /// <param name="stimuli">What to show, in order.</param>
    /// <param name="repeatFaults">Shows a stimulus again later if its trial had a fault.</param>
    /// <param name="holdsUnsorted">Holds trials back until their spikes have units.</param>
    public IAsyncEnumerable<Trial> PresentEach(IEnumerable<Stimulus> stimuli, bool repeatFaults, bool holdsUnsorted) =>
        PresentEach(stimuli, mustRepeat: trial => repeatFaults && IsFaulty(trial), holdsUnsorted);

    /// <summary>The same, with a test for the trials that are to be shown again later and not handed over.</summary>
    public async IAsyncEnumerable<Trial> PresentEach(
        IEnumerable<Stimulus> stimuli,
        Func<Trial, bool> mustRepeat,
        bool holdsUnsorted
    )
    {
        var queue = new Queue<QueuedTrial>();
        var held = new Queue<Trial>();
        using var upcoming = new UpcomingStimuli(stimuli);
        try
        {
            while (true)
            {
                // Keeping the stage supplied comes before handing over the trials that have piled up.
                var isStageAhead = !queue.TryPeek(out var showing) || !showing.Epoch.Ended;
                if (held.Count > 0 && !rig.Sorter.IsLearning && isStageAhead)
                {
                    yield return HandOver(held);
                    continue;
                }

                await FillQueue(queue, upcoming);
                if (!queue.TryPeek(out var oldest))
                    break;

                var trial = await Take(oldest.Epoch, TrialFrames(oldest.Stimulus));
                queue.Dequeue();
                player.Release(oldest.Epoch, stop: false);

                if (oldest.Repeats < MostRepeatsAfterFault && mustRepeat(trial))
                {
                    var again = SendToStage(oldest.Stimulus, trial.Epoch.Conditions);
                    queue.Enqueue(new QueuedTrial(again, oldest.Stimulus, oldest.Repeats + 1));
                }
                else if (held.Count > 0 || (holdsUnsorted && rig.Sorter.HoldsTrials))
                {
                    held.Enqueue(trial);
                }
                else
                {
                    yield return trial;
                }
            }

            if (held.Count > 0)
                await rig.Sorter.ForLabels();
            while (held.Count > 0)
                yield return HandOver(held);
        }
        finally
        {
            HasTrialsWaiting = false;
            foreach (var unshown in queue)
                player.Release(unshown.Epoch, stop: true);
        }
    }

    /// <summary>Shows one long stimulus, and hands over its response in stretches.</summary>
    public async IAsyncEnumerable<Trial> Stream(Stimulus stimulus, TimeSpan every)
    {
        var queued = await Queue(stimulus);
        var epoch = queued.Epoch;
        var totalFrames = TrialFrames(queued.Stimulus);
        var held = new Queue<Trial>();
        var acceptance = new Acceptance(controls);
        try
        {
            while (epoch.TakenFrames < totalFrames)
            {
                var framesPerStretch = Math.Max(1, rig.Screen.FramesIn(every));
                var frames = Math.Min(totalFrames - epoch.TakenFrames, framesPerStretch);
                var stretch = await Take(epoch, frames);
                if (stretch.FrameCount == 0)
                    break;

                // An operator who accepts the answer as it stands wants no more of the stimulus than is needed.
                if (rig.Sorter.HoldsTrials && acceptance.IsAccepted)
                    rig.Sorter.Shorten();
                held.Enqueue(stretch);
                while (held.Count > 0 && !rig.Sorter.HoldsTrials)
                    yield return HandOver(held);
            }

            if (held.Count > 0)
                await rig.Sorter.ForLabels();
            while (held.Count > 0)
                yield return HandOver(held);
        }
        finally
        {
            HasTrialsWaiting = false;
            player.Release(epoch, stop: epoch.TakenFrames < totalFrames);
        }
    }

    /// <summary>Holds the background until the rig's trigger line next goes high.</summary>
    public async Task WaitForTrigger()
    {
        rig.MarkClosedLoop();
        if (player is not LivePlayer live)
            return;

        var pipeline = live.Pipeline;
        if (pipeline.Description.Ttl.TriggerLine is null)
        {
            throw new InputException(
                rig.Place,
                "it waits for a trigger, but the rig file has no trigger_line in [ttl]"
            );
        }

        var waitingSince = pipeline.Analysis.Sample;
        var statusBefore = rig.Status;
        rig.Status = "waiting for a trigger";
        await live.Until(() => pipeline.Ttl.LastTrigger >= waitingSince);
        rig.Status = statusBefore;
    }

    private static bool IsFaulty(Trial trial) =>
        trial.TimingFault || (trial.FaultsOf() & ~TrialFaults.DeadChannel) != TrialFaults.None;

    /// <summary>The rest after a stimulus is not part of its trial, so the protocol can think meanwhile.</summary>
    private static int TrialFrames(CompiledStimulus stimulus) => stimulus.Scene.Frames - stimulus.RestFrames;

    private Trial HandOver(Queue<Trial> held)
    {
        var trial = held.Dequeue();
        HasTrialsWaiting = held.Count > 0;
        rig.CurrentStep.Counts.Taken(trial);
        return trial;
    }

    private async Task FillQueue(Queue<QueuedTrial> queue, UpcomingStimuli upcoming)
    {
        while (!IsFarEnoughAhead(queue) && upcoming.Peek() is { } next)
        {
            // A trigger or a pause counts only once the epochs before it are over.
            var mustWait = next.AwaitsTrigger || controls.IsPaused;
            if (mustWait && queue.Count > 0)
                return;

            upcoming.Advance();
            queue.Enqueue(await Queue(next));
        }
    }

    private bool IsFarEnoughAhead(Queue<QueuedTrial> queue)
    {
        // The first epoch may be all but over, so it does not count.
        var framesAhead = queue.Skip(1).Sum(queued => (double)queued.Stimulus.Scene.Frames);
        return framesAhead >= QueueAheadSeconds * rig.Screen.FrameHz;
    }

    private async Task<QueuedTrial> Queue(Stimulus stimulus)
    {
        await controls.HoldWhilePaused();
        await AwaitBaseline();
        var compiled = Compile(stimulus);
        if (stimulus.AwaitsTrigger)
            await WaitForTrigger();
        return new QueuedTrial(SendToStage(compiled, stimulus.Conditions), compiled, Repeats: 0);
    }

    /// <summary>
    /// Holds the run's first epoch back until the recording has the baseline for a patched cell's current.
    /// </summary>
    private async Task AwaitBaseline()
    {
        if (hasBaseline || player is not LivePlayer live || ledger.FirstSample is not { } firstSample)
            return;
        hasBaseline = true;

        // On the wall clock the recording starts with the samples that are arriving, which the analysis has yet to see.
        var pipeline = live.Pipeline;
        var marginSeconds = pipeline.Source.IsRealTime ? Trial.BaselineSeconds + (pipeline.AnalysisLagMs / 1000) : 0;
        var readySample = firstSample + ((Trial.BaselineSeconds + marginSeconds) * pipeline.Source.Layout.SampleRateHz);
        if (pipeline.Analysis.Sample < readySample)
            await live.Until(() => pipeline.Analysis.Sample >= readySample);
    }

    private CompiledStimulus Compile(Stimulus stimulus)
    {
        var step = rig.CurrentStep;
        var compiled = stimulus.Compile(rig.Screen, rig.Centre, rig.Background, step.NoiseSeeds, step.Place);
        if (!rig.IsPreview)
        {
            foreach (var (hash, image) in compiled.Images)
                step.Images[hash] = image;
        }
        foreach (var warning in compiled.Warnings)
            rig.Warn(warning);
        return compiled;
    }

    private EpochProgress SendToStage(CompiledStimulus compiled, IReadOnlyDictionary<string, object> conditions)
    {
        // The player gives the epoch its id.
        var epoch = new EpochQueued(
            Epoch: 0,
            rig.CurrentStep.Id,
            compiled.Scene,
            compiled.OnsetFrame,
            compiled.StimulusFrames,
            compiled.RestFrames,
            conditions.ToDictionary()
        )
        {
            Light = rig.LightAt(compiled.Scene.Background),
        };
        return player.Queue(epoch, compiled.Images);
    }

    private async Task<Trial> Take(EpochProgress epoch, int frames)
    {
        var amplifiersAtStart = player.Amplifiers.States;
        var trial = await player.Take(epoch, frames);
        trial.Target = rig.Target;
        trial.Amplifiers = amplifiersAtStart;
        var step = rig.CurrentStep;
        trial.Kind = step.Response;
        trial.HistorySource = ledger.HistorySource;
        step.OnMeasured ??= ListenerFor(step);
        trial.Counted = step.OnMeasured;
        HasServedUnitUser |= step.NeedsUnits;
        if (step.NeedsUnits && trial.Awaited is { Labelled: null } awaited)
            awaited.Wait = rig.Sorter.BlockForUnits;

        step.Counts.Taken(trial);
        step.Analyses.Add(trial);
        step.KeepTrial?.Invoke(trial);
        TrialTaken?.Invoke(trial.ForDisplay());
        PackOlderThan(trial);
        return trial;
    }

    private void PackOlderThan(Trial newest)
    {
        unpacked.Enqueue(new WeakReference<TrialBody>(newest.Body));
        if (unpacked.Count > TrialsLeftUnpacked && unpacked.Dequeue().TryGetTarget(out var oldest))
            oldest.Pack();
    }

    private Action<Trial, TrialFaults> ListenerFor(Step step) => (trial, faults) => OnMeasured(step, trial, faults);

    private void OnMeasured(Step step, Trial trial, TrialFaults faults)
    {
        step.Counts.Measured(trial, faults);
        if (faults != TrialFaults.None && !ledger.History.HasEnded)
            rig.Warn(
                $"It measured a response that does not count, and that a fit or a plot leaves out {faults.Why()}."
            );
    }

    /// <summary>An epoch on the stage, with what is needed to show it again.</summary>
    private sealed record QueuedTrial(EpochProgress Epoch, CompiledStimulus Stimulus, int Repeats);
}
