using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Models.Searches;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Stores with a sequence of a <see cref="ModelDuel"/> how it will be scored, and scores it.</summary>
/// <remarks>
/// Before a sequence is shown, the two models have settled what a spike in each of its bins will count for. That is
/// kept among the trial's conditions. So a recording can be scored again without the models, or the noise and the
/// earlier sequences that they were fitted to, and leaving out one trial changes no other trial's score.
/// </remarks>
internal static class DuelSequence
{
    /// <summary>The condition with each bin's log-likelihood ratio for a spike, subtractive over divisive.</summary>
    public const string WeightsKey = "evidence_per_spike";

    private const string RoundKey = "sequence";
    private const int WeightDecimals = 3;

    // The first sequences mostly find where the fits to the noise are inexact, and can strongly favour the wrong
    // model. So they serve only to refit the models.
    private const int UnscoredRounds = 2;

    /// <summary>The evidence that a single spike would give in each bin of a sequence.</summary>
    public static double[] WeightsOf(Duel duel, double[] sequence)
    {
        var weights = new double[sequence.Length];
        var counts = new double[sequence.Length];
        for (var bin = 0; bin < weights.Length; bin++)
        {
            counts[bin] = 1;
            weights[bin] = Math.Round(duel.Evidence(sequence, counts), WeightDecimals);
            counts[bin] = 0;
        }
        return weights;
    }

    /// <summary>A copy of a sequence's stimulus that has its round and its weights among its conditions.</summary>
    public static Stimulus Label(Stimulus flicker, int round, double[] weights) =>
        flicker.Labelled(RoundKey, round).Labelled(WeightsKey, NumberList.Write(weights));

    /// <summary>Whether a trial's score counts towards the verdict.</summary>
    public static bool IsScored(Trial trial) => trial.Condition(RoundKey) >= UnscoredRounds;

    /// <summary>A unit's spikes in each bin of a sequence, as far as that was shown.</summary>
    public static double[] CountsIn(Trial trial, int unit)
    {
        var bins = NumberList.Read(trial, WeightsKey).Length;
        var framesPerBin = trial.Epoch.StimulusFrames / bins;
        var binsShown = Math.Min(bins, trial.FrameCount / framesPerBin);
        return FrameBins.SpikeCounts(trial, unit, startFrame: 0, framesPerBin, binsShown);
    }

    /// <summary>The log-likelihood ratio of a unit's spikes, subtractive model over divisive.</summary>
    public static double ScoreOf(Trial trial, int unit) =>
        CountsIn(trial, unit).Zip(NumberList.Read(trial, WeightsKey), (count, weight) => count * weight).Sum();
}
