namespace Rig.Signals.Sorting;

/// <summary>An event, described as one template's spike. The default value means that no template fits.</summary>
internal readonly record struct TemplateMatch
{
    /// <summary>The template, or null.</summary>
    public Template? Template { get; init; }

    /// <summary>The template's waveform at the time, which it may since have swapped for another.</summary>
    public SlotRows? Waveform { get; init; }

    /// <summary>The time of the spike's trough on the template's own electrode, to a fraction of a sample.</summary>
    public double Sample { get; init; }

    /// <summary>How many samples later the spike fits than where the event was aligned.</summary>
    public float Delay { get; init; }

    /// <summary>The logarithm of the fit's odds against noise.</summary>
    public float Score { get; init; }

    /// <summary>The spike's size, as a multiple of the template's.</summary>
    public float Scale { get; init; }

    /// <summary>How likely the event is to be this template's, against the others and noise.</summary>
    public float Probability { get; init; }

    /// <summary>How well the template explains the event.</summary>
    public FitQuality Quality { get; init; }

    /// <summary>The likeliest template that did not get the event, or null.</summary>
    public Template? Rival { get; init; }

    /// <summary>How likely the event is to be that one's.</summary>
    public float RivalProbability { get; init; }
}

/// <summary>How much of an event a template leaves unexplained.</summary>
internal enum FitQuality
{
    /// <summary>So much that the event is no spike of that template.</summary>
    Wrong,

    /// <summary>
    /// A good deal, as when an unknown spike overlaps it. It is labelled, but teaches its template nothing.
    /// </summary>
    Rough,

    /// <summary>More than noise would, so it may be of a cell that has no template yet.</summary>
    Fair,

    /// <summary>No more than noise.</summary>
    Close,
}

/// <summary>A spike that has been matched close to an event.</summary>
/// <param name="Template">Its template.</param>
/// <param name="MsApart">How long before or after the event it came.</param>
internal readonly record struct NearSpike(Template Template, double MsApart);
