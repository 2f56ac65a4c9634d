using Rig.Core;
using Rig.Experiments.Running;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments;

/// <summary>Lets spikes change a stimulus while it is being shown.</summary>
/// <remarks>
/// A scene can refer to a few numbered slots of live values, which the stage reads on every frame. While the scene
/// plays, the protocol is woken after each block of samples, sees the new spikes, and may write to those slots.
/// </remarks>
internal sealed class FeedbackLoop(Experiment rig, IPlayer player)
{
    private const int FreeSlots = LiveValues.Count - LiveValues.FirstFree;

    /// <summary>Gives the step's next free slot a value.</summary>
    public LiveSignal NewSignal(Step step, double initial)
    {
        if (step.LiveValuesMade >= FreeSlots)
        {
            throw new InputException(
                step.Place,
                $"a script can have {FreeSlots} live values; make them once, outside any loop"
            );
        }
        var slot = LiveValues.FirstFree + step.LiveValuesMade;
        step.LiveValuesMade++;
        return new LiveSignal(slot, initial, SendToStage);
    }

    /// <summary>Calls <paramref name="react"/> after each block of samples, until the trial has ended.</summary>
    public async Task<Trial> Follow(Task<Trial> trial, Action<Moment> react)
    {
        if (player is not LivePlayer live)
        {
            // A preview calls it once, to find any error in it.
            react(new Moment(seconds: 0, newSpikes: [], spikesInLastSeconds: _ => [], rig.Target));
            return await trial;
        }

        var analysis = live.Pipeline.Analysis;
        var sampleRateHz = live.Pipeline.Source.Layout.SampleRateHz;
        var startSample = analysis.Epochs.CompleteSample;
        var seenSample = startSample;
        while (true)
        {
            await live.Until(() => trial.IsCompleted || analysis.Epochs.CompleteSample > seenSample);
            if (trial.IsCompleted)
                return await trial;

            var nowSample = analysis.Epochs.CompleteSample;
            List<Spike> SpikesSince(double sample) =>
                analysis.SpikesSince(sample).FindAll(spike => spike.Sample < nowSample);

            var moment = new Moment(
                seconds: (nowSample - startSample) / sampleRateHz,
                newSpikes: SpikesSince(seenSample),
                spikesInLastSeconds: seconds => SpikesSince(nowSample - (seconds * sampleRateHz)),
                rig.Target
            );
            seenSample = nowSample;
            react(moment);
        }
    }

    private void SendToStage(int slot, float value) => player.Pipeline?.Stage.SetLive(slot, value);
}
