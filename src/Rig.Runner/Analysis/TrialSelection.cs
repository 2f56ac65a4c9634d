using Rig.Models;

namespace Rig.Experiments.Analyses;

/// <summary>Settles which trials count, on the way to any analysis.</summary>
/// <remarks>
/// Every analysis is run through here, during a run and afterwards, whether it is Rig's or a lab's. A trial in which
/// samples were lost would pass for a weak response, so it is left out, as is one that the operator has rejected. Each
/// fit then says how many were left out and why. If none is left, the analysis is not called at all.
/// </remarks>
internal static class TrialSelection
{
    /// <summary>The name of the fit that stands in for those of an analysis that had no trials.</summary>
    public const string NoTrialsModel = "no-trials";

    /// <summary>Runs an analysis on those trials of a set that count.</summary>
    /// <param name="analysis">The analysis.</param>
    /// <param name="shown">All the step's trials that showed something.</param>
    /// <param name="isRejected">Whether the operator has rejected a trial; by default, none has been.</param>
    public static Findings Analyse(IAnalysis analysis, TrialSet shown, Func<Trial, bool>? isRejected = null)
    {
        var accepted = shown.Trials.Where(trial => isRejected?.Invoke(trial) != true).ToList();
        var counted = accepted.FindAll(trial => analysis.HandlesGaps || !trial.HasGap);
        var findings = counted.Count > 0 ? analysis.Analyse(shown with { Trials = counted }) : NoTrials(shown.Units);

        var total = shown.Trials.Count;
        var withGaps = accepted.Count - counted.Count;
        var rejected = total - accepted.Count;
        if (withGaps > 0)
            findings.NoteLeftOut($"{withGaps} of {total} trials were left out for lost samples");
        if (rejected > 0)
            findings.NoteLeftOut($"{rejected} of {total} trials were left out as rejected");
        return findings;
    }

    private static Findings NoTrials(IReadOnlyList<int> units)
    {
        var findings = new Findings();
        foreach (var unit in units)
            findings.Add(NoTrialsModel, unit, Fit.TooLittleData<object>("no trial is left to fit"));
        return findings;
    }
}
