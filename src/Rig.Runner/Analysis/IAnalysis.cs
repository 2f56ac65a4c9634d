namespace Rig.Experiments.Analyses;

/// <summary>
/// An analysis that needs nothing but its parameters and its trials, and so can be done again from a recording.
/// </summary>
/// <remarks>
/// A protocol implements this to have its own analysis run again by <c>rig fit</c>. A record that is not a protocol,
/// and has an <see cref="AnalysisAttribute"/>, can be attached to any protocol.
/// </remarks>
public interface IAnalysis
{
    /// <summary>
    /// Whether it still makes sense when the spikes have been sorted anew, with other unit ids. It does not if its
    /// stimuli were chosen for particular units.
    /// </summary>
    bool HoldsForOtherUnits => true;

    /// <summary>
    /// Whether it wants trials in which samples were lost, which it is otherwise never given. That suits an analysis of
    /// one long stimulus. It must then leave out what <see cref="Trial.IsObserved"/> denies, and say so with
    /// <see cref="Findings.NoteLostTime"/>.
    /// </summary>
    bool HandlesGaps => false;

    /// <summary>Makes fits and figures. It runs off the protocol's thread, and must not use the rig.</summary>
    Findings Analyse(TrialSet set);
}
