namespace Rig.Core.Settings;

/// <summary>A value as a user wrote it, not yet checked, with the place to name if it turns out to be wrong.</summary>
/// <param name="Value">
/// A <see cref="string"/>, <see cref="bool"/>, <see cref="long"/>, <see cref="double"/>, <see cref="SettingTable"/> or
/// <see cref="IReadOnlyList{T}"/> of settings.
/// </param>
/// <param name="Place">Where it was written, such as <c>my-rig.toml:12</c> or <c>--set check_um=30</c>.</param>
/// <param name="Folder">The full path of the folder from which a relative path in the value starts.</param>
public sealed record Setting(object Value, string Place, string Folder)
{
    /// <summary>An exception, for the caller to throw, that blames the place where this value was written.</summary>
    /// <param name="cause">What is wrong and, where known, what would be right. It starts in lower case.</param>
    public InputException Error(string cause) => new(Place, cause);

    /// <summary>The value for a message: text in quotes, a list in brackets, and a table as "a table".</summary>
    public override string ToString() =>
        Value switch
        {
            string text => $"\"{text}\"",
            bool flag => flag ? "true" : "false",
            IReadOnlyList<Setting> items => $"[{string.Join(", ", items)}]",
            SettingTable => "a table",
            _ => $"{Value}",
        };
}
