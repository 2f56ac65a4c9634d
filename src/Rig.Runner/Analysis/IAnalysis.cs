namespace Rig.Experiments.Analyses;

/// <summary>
/// An analysis that needs nothing but its parameters and its trials, and so can be done again from a recording.
/// </summary>
/// <remarks>
/// A protocol implements this to have its own analysis run again by <c>rig fit</c>. A record that is not a protocol,
/// and has an <see cref="AnalysisAttribute"/>, can be attached to any protocol. It is called once for each group of
/// trials, and never sees one that does not count.
/// </remarks>
public interface IAnalysis
{
    /// <summary>
    /// Whether it still makes sense when the spikes have been sorted anew, with other unit ids. It does not if its
    /// stimuli were chosen for particular units.
    /// </summary>
    bool HoldsForOtherUnits => true;

    /// <summary>
    /// Whether it wants trials of which only a part counts, which it is otherwise never given. That suits an analysis
    /// of one long stimulus. It must then leave out what <see cref="Trial.IsObserved(double, double)"/> denies: gaps,
    /// other groups' time and time at another place. It must also go by the times of the frames, since some may be
    /// late.
    /// </summary>
    bool HandlesGaps => false;

    /// <summary>
    /// Whether it also asks <see cref="Trial.IsObserved(double, double, int)"/> for each unit. If not, it is called
    /// once more for the units on each channel that was saturated or dead for a while.
    /// </summary>
    bool HandlesGapsByUnit => false;

    /// <summary>Which trials it gets if the operator moved the centre.</summary>
    PlaceRule PlaceRule => PlaceRule.Longest;

    /// <summary>
    /// The conditions with which its trials must be labelled. A recorded step that lacks one is not fitted again, and
    /// keeps its stored results.
    /// </summary>
    IReadOnlyList<string> NeededConditions => [];

    /// <summary>Makes fits and figures. It runs off the protocol's thread, and must not use the rig.</summary>
    Findings Analyse(TrialSet set);
}
