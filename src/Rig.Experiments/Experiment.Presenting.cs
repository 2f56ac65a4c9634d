using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments;

public sealed partial class Experiment
{
    // Enough to cover the photodiode's delay and a slow step of the protocol.
    private const double QueueAheadSeconds = 2;
    private const int MostRepeatsAfterFault = 3;

    /// <summary>Shows one stimulus and returns its trial.</summary>
    /// <param name="tail">Background after it, during which the response still counts.</param>
    /// <param name="rest">Further background, which goes on while the script chooses what comes next.</param>
    /// <param name="repeatFaults">Shows it again, up to three times, if its timing was faulty.</param>
    public async Task<Trial> Present(
        Stimulus stimulus,
        TimeSpan? tail = null,
        TimeSpan? rest = null,
        bool repeatFaults = false
    )
    {
        var trials = await Present(
            [stimulus with { Tail = tail ?? stimulus.Tail, Rest = rest ?? stimulus.Rest }],
            repeatFaults
        );
        return trials[0];
    }

    /// <summary>Shows stimuli one after another with no gap, and returns a trial for each.</summary>
    public async Task<IReadOnlyList<Trial>> Present(IEnumerable<Stimulus> stimuli, bool repeatFaults = false) =>
        await PresentEach(stimuli, repeatFaults).ToListAsync();

    /// <summary>
    /// Shows stimuli with no gap, and hands over each trial as it ends. Stimuli are asked for about two seconds ahead;
    /// leaving the loop drops those not yet shown.
    /// </summary>
    public async IAsyncEnumerable<Trial> PresentEach(IEnumerable<Stimulus> stimuli, bool repeatFaults = false)
    {
        var queued = new Queue<(EpochProgress Epoch, CompiledStimulus Compiled, int Repeats)>();
        using var source = stimuli.GetEnumerator();
        var held = false;
        try
        {
            while (true)
            {
                while (
                    queued.Skip(1).Sum(next => (double)next.Compiled.Scene.Frames) < QueueAheadSeconds * Screen.FrameHz
                    && (held || source.MoveNext())
                )
                {
                    // A trigger or a pause counts only once the epochs before it are over.
                    if (held = (source.Current.AwaitsTrigger || paused) && queued.Count > 0)
                        break;
                    await HoldWhilePaused();
                    var compiled = Compile(source.Current);
                    if (source.Current.AwaitsTrigger)
                        await WaitForTrigger();
                    queued.Enqueue((Queue(compiled, source.Current.Conditions), compiled, 0));
                }
                if (!queued.TryPeek(out var first))
                    yield break;
                var trial = await Take(first.Epoch, first.Compiled.Scene.Frames - first.Compiled.RestFrames);
                player.Release(queued.Dequeue().Epoch, stop: false);
                if (repeatFaults && trial.TimingFault && first.Repeats < MostRepeatsAfterFault)
                    queued.Enqueue((Queue(first.Compiled, trial.Epoch.Conditions), first.Compiled, first.Repeats + 1));
                else
                    yield return trial;
            }
        }
        finally
        {
            foreach (var (epoch, _, _) in queued)
                player.Release(epoch, stop: true);
        }
    }

    /// <summary>Shows one long stimulus, and hands over its response in stretches. Leaving the loop stops it.</summary>
    public async IAsyncEnumerable<Trial> Stream(Stimulus stimulus, TimeSpan every)
    {
        await HoldWhilePaused();
        var compiled = Compile(stimulus);
        if (stimulus.AwaitsTrigger)
            await WaitForTrigger();
        var epoch = Queue(compiled, stimulus.Conditions);
        var total = compiled.Scene.Frames - compiled.RestFrames;
        try
        {
            while (
                epoch.TakenFrames < total
                && await Take(epoch, Math.Min(total - epoch.TakenFrames, Math.Max(1, Screen.FramesIn(every))))
                    is { FrameCount: > 0 } stretch
            )
            {
                yield return stretch;
            }
        }
        finally
        {
            player.Release(epoch, stop: epoch.TakenFrames < total);
        }
    }

    /// <summary>Shows the background for a while. Use it instead of sleeping: it is recorded, and passes in simulated time too.</summary>
    public Task<Trial> Wait(TimeSpan duration) => Present(new Stimulus(duration));

    private CompiledStimulus Compile(Stimulus stimulus)
    {
        var compiled = stimulus.Compile(Screen, Centre, Background, step.NoiseSeeds, step.Place);
        foreach (var (hash, image) in IsPreview ? [] : compiled.Images.AsEnumerable())
            step.Images[hash] = image;
        foreach (var warning in compiled.Warnings)
            Warn(warning);
        return compiled;
    }

    private EpochProgress Queue(CompiledStimulus compiled, IReadOnlyDictionary<string, object> conditions) =>
        player.Queue(
            new EpochQueued(
                0,
                step.Id,
                compiled.Scene,
                compiled.OnsetFrame,
                compiled.StimulusFrames,
                compiled.RestFrames,
                conditions.ToDictionary()
            )
            {
                Light = lightPath.Full?.Times(compiled.Scene.Background),
            },
            compiled.Images
        );

    private async Task<Trial> Take(EpochProgress epoch, int frames)
    {
        var amplifiers = player.Amplifiers.States;
        var trial = await player.Take(epoch, frames);
        (trial.Target, trial.Amplifiers, trial.Kind) = (Target, amplifiers, step.Response);
        TrialTaken?.Invoke(trial);
        return trial;
    }
}
