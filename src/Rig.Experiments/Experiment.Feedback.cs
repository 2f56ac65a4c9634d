using Rig.Core;
using Rig.Experiments.Running;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments;

public sealed partial class Experiment
{
    /// <summary>Makes a parameter that can be changed from frame to frame. A step can have six.</summary>
    public LiveSignal Live(double initial) =>
        step.LiveSlots < LiveValues.Count - LiveValues.FirstFree
            ? new LiveSignal(LiveValues.FirstFree + step.LiveSlots++, initial, (slot, value) =>
                player.Pipeline?.Stage.SetLive(slot, value)
            )
            : throw new InputException(
                Place,
                $"a script can have {step.LiveSlots} live values; make them once, outside any loop"
            );

    /// <summary>Shows a stimulus, and meanwhile calls <paramref name="react"/> whenever new samples have been analysed.</summary>
    public async Task<Trial> Follow(Stimulus stimulus, Action<Moment> react)
    {
        IsSteered = true;
        var trial = Present(stimulus);
        if (
            player
            is not LivePlayer { Pipeline: { Analysis: var analysis, Source.Layout.SampleRateHz: var rateHz } } live
        )
        {
            react(new Moment(0, [], _ => [], Target));
            return await trial;
        }
        var (start, seen) = (analysis.Epochs.CompleteSample, analysis.Epochs.CompleteSample);
        while (true)
        {
            await live.Until(() => trial.IsCompleted || analysis.Epochs.CompleteSample > seen);
            if (trial.IsCompleted)
                return await trial;
            var (from, now) = (seen, seen = analysis.Epochs.CompleteSample);
            List<Spike> Since(double sample) => analysis.SpikesSince(sample).FindAll(spike => spike.Sample < now);
            react(new Moment((now - start) / rateHz, Since(from), seconds => Since(now - (seconds * rateHz)), Target));
        }
    }
}
