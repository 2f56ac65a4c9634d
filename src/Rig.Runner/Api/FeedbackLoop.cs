using Rig.Core;
using Rig.Core.Rigs;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments;

/// <summary>Lets spikes change a stimulus while it is being shown.</summary>
/// <remarks>
/// A scene can refer to a few numbered slots of live values, which the stage reads on every frame. While the scene
/// plays, the protocol is woken after each block of samples, sees the new spikes, and may write to those slots.
/// </remarks>
internal sealed class FeedbackLoop(Experiment rig, IPlayer player, RunLedger ledger)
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
            react(new Moment(seconds: 0, newSeconds: 0, CountInPreview));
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
            var moment = new Moment(
                seconds: (nowSample - startSample) / sampleRateHz,
                newSeconds: (nowSample - seenSample) / sampleRateHz,
                (seconds, unit) => CountRecent(live.Pipeline, nowSample, seconds, unit)
            );
            seenSample = nowSample;
            react(moment);
        }
    }

    /// <summary>A unit's spikes in the seconds before a sample, and how many of those seconds were observed.</summary>
    private (int Spikes, double ObservedSeconds) CountRecent(
        Pipeline pipeline,
        long nowSample,
        double seconds,
        int? unit
    )
    {
        var wanted = RequireSpikes(unit);
        var sampleRateHz = pipeline.Source.Layout.SampleRateHz;
        var fromSample = Math.Max(0, Math.Round(nowSample - (seconds * sampleRateHz)));
        var history = ledger.History;

        List<LostStretch> lost;
        lock (pipeline.Analysis.Gate)
            lost = pipeline.Analysis.Epochs.GapsBetween(fromSample, nowSample);
        if (wanted is { } id)
            lost.AddRange(history.ChannelFaults(id, fromSample, nowSample));
        if (lost.Count > 0)
            rig.Warn($"Some time was left out of its running counts and rates {lost[0].Cause.Why()}.");

        bool Counts(Spike spike) =>
            spike.Sample < nowSample
            && (wanted is null || history.Merges.Resolve(spike.Unit) == wanted)
            && !lost.Exists(stretch => stretch.Holds(spike.Sample));

        var observedSamples = nowSample - fromSample - LostStretch.Covered(lost, fromSample, nowSample);
        return (pipeline.Analysis.SpikesSince(fromSample).Count(Counts), observedSamples / sampleRateHz);
    }

    private (int Spikes, double ObservedSeconds) CountInPreview(double seconds, int? unit)
    {
        RequireSpikes(unit);
        return (0, seconds);
    }

    /// <summary>The unit that is meant, or null for all.</summary>
    private int? RequireSpikes(int? unit)
    {
        var wanted = unit ?? rig.Target;
        if (player.Amplifiers.States.ElementAtOrDefault(wanted ?? 0)?.Mode == AmplifierMode.VoltageClamp)
        {
            throw new InvalidOperationException(
                "A cell in voltage-clamp mode has no spikes to follow. "
                    + "Use Present and the trial's Response, which gives its charge in pC."
            );
        }
        return wanted is { } id ? rig.UnitAfterMerging(id) : null;
    }

    private void SendToStage(int slot, float value) => player.Pipeline?.Stage.SetLive(slot, value);
}
