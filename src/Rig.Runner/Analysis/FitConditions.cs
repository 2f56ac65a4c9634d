namespace Rig.Experiments.Analyses;

/// <summary>The group and the light in which a fit was measured.</summary>
/// <param name="Group">Such as <c>control</c> or <c>drug</c>; empty if there was none.</param>
/// <param name="Background">As a share of the display's full light; NaN if it is not known.</param>
/// <param name="Filters">The filters that were in the light path.</param>
public sealed record FitConditions(string Group, double Background, IReadOnlyList<string> Filters)
{
    /// <summary>The conditions of a fit about which nothing was said.</summary>
    public static FitConditions Unknown { get; } = new(Group: "", Background: double.NaN, Filters: []);

    /// <summary>Whether the group, the background and the filters are all the same.</summary>
    public bool Matches(FitConditions other) =>
        Group == other.Group && Background.Equals(other.Background) && Filters.SequenceEqual(other.Filters);
}
