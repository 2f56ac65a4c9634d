using Rig.Models.Cells;

namespace Rig.Experiments.Analyses;

/// <summary>Questions that several analyses ask about their trials before they measure any response.</summary>
internal static class TrialQueries
{
    /// <summary>The kind of noise that a fit should assume: that of currents, or that of spike counts.</summary>
    public static ResponseNoise Noise(this TrialSet set, int unit) =>
        set.Trials[0].IsCharge(unit) ? ResponseNoise.Currents : ResponseNoise.Counts;

    /// <summary>The trials that cover their whole stimulus, from its onset to its end.</summary>
    public static List<Trial> Whole(this TrialSet set) => [.. set.Trials.Where(CoversStimulus)];

    /// <summary>A condition that was labelled with text or an enum value; null if the trial has none.</summary>
    public static string? TextCondition(this Trial trial, string key) =>
        trial.Epoch.Conditions.GetValueOrDefault(key) as string;

    private static bool CoversStimulus(Trial trial)
    {
        var trialEndFrame = trial.FirstFrame + trial.FrameCount;
        var stimulusEndFrame = trial.Epoch.OnsetFrame + trial.Epoch.StimulusFrames;
        return trial.FirstFrame <= trial.Epoch.OnsetFrame && trialEndFrame >= stimulusEndFrame;
    }
}
