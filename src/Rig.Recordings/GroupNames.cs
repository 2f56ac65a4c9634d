namespace Rig.Recordings;

/// <summary>Puts groups into words, for tables and pages.</summary>
public static class GroupNames
{
    /// <summary>A group's name, or "no group" for the empty one.</summary>
    public static string Shown(string group) => group.Length > 0 ? group : "no group";

    /// <summary>Some groups with commas between them. It is empty if none of them has a name.</summary>
    public static string Listed(IReadOnlyList<string> groups) =>
        groups is [""] ? "" : string.Join(", ", groups.Select(Shown));
}
