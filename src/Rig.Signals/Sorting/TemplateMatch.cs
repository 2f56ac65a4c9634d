namespace Rig.Signals.Sorting;

/// <summary>One spike in a snippet, described as a template at some size and time.</summary>
/// <param name="Template">The template, which may belong to another electrode than the snippet does.</param>
/// <param name="Scale">The spike's size, as a multiple of the template's.</param>
/// <param name="DelayPoints">How long after the snippet's trough its own comes; negative if before.</param>
internal readonly record struct TemplateMatch(Template Template, float Scale, double DelayPoints);

/// <summary>The spikes that a snippet is made of. The default value means that no template fits.</summary>
/// <param name="Main">The spike at its middle, or null if no template comes near.</param>
/// <param name="Overlapping">A second spike that overlaps the main one, if there is one.</param>
/// <param name="IsExplained">Whether nothing but noise is left once they are subtracted.</param>
internal readonly record struct MatchResult(TemplateMatch? Main, TemplateMatch? Overlapping, bool IsExplained);
