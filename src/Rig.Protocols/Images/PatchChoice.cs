namespace Rig.Experiments.Searches;

/// <summary>How <see cref="TailoredImages"/> picks its pairs of stimuli.</summary>
public enum PatchChoice
{
    /// <summary>
    /// Image patches against their equivalent discs, picked so that the differences between the subunit and LN models'
    /// predictions are spread evenly up to the largest.
    /// </summary>
    Span,

    /// <summary>Two image patches with the same mean, whose spatial contrasts differ as much as possible.</summary>
    Pairs,

    /// <summary>Random image patches against their equivalent discs, as a control for <see cref="Span"/>.</summary>
    Random,
}
