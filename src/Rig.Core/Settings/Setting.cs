namespace Rig.Core.Settings;

/// <summary>A value as a user wrote it, with the place to name if it turns out to be wrong.</summary>
/// <param name="Value">A string, bool, long, double, list of settings or <see cref="SettingTable"/>.</param>
/// <param name="Folder">What a relative path in the value starts from.</param>
public sealed record Setting(object Value, string Place, string Folder)
{
    public InputException Error(string cause) => new(Place, cause);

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
