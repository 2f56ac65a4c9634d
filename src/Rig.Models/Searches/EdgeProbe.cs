using Rig.Models.Gratings;

namespace Rig.Models.Searches;

/// <summary>The response to a contrast-reversing split field with its edge at one place.</summary>
/// <param name="EdgeUm">Where the edge was on the axis that is being searched.</param>
/// <param name="F1">The response at the frequency of the reversal.</param>
public readonly record struct EdgeProbe(double EdgeUm, Harmonic F1);
