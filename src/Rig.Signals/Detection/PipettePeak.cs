namespace Rig.Signals.Detection;

/// <summary>A place where a pipette's trace goes out and comes back, which may be a spike.</summary>
/// <param name="Sample">Where it is furthest out.</param>
/// <param name="Sign">1 for a peak and −1 for a trough.</param>
/// <param name="Size">The smaller of its rise and its fall, in the trace's units. A step has no size.</param>
/// <param name="Height">How far it reaches from the baseline, in the trace's units.</param>
/// <param name="Shape">Its form.</param>
/// <param name="IsSideLobe">Whether a lobe of the other sign next to it is the main part of the same event.</param>
/// <param name="IsCut">Whether the trace begins or ends within it, so that its form is not known.</param>
internal readonly record struct PipettePeak(
    long Sample,
    int Sign,
    double Size,
    double Height,
    PeakShape Shape,
    bool IsSideLobe,
    bool IsCut
)
{
    /// <summary>
    /// Whether it stands out of the trace around it, which a peak in a barrage of synaptic noise does not.
    /// </summary>
    public bool StandsAlone { get; init; }

    /// <summary>
    /// Whether it is brief and leaves the trace shifted its own way, as a pipette's capacitance does.
    /// </summary>
    public bool MayBeginStep { get; init; }
}
