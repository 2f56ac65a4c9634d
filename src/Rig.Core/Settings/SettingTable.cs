using System.Collections;

namespace Rig.Core.Settings;

/// <summary>Keys and their settings in the order written, such as one table of a TOML file.</summary>
/// <remarks>
/// Keys are stored and listed in lower case, with <c>_</c> for <c>-</c> and no blanks around them, so <c>Check-um</c>
/// and <c>check_um</c> are the same key. <see cref="SettingsBinder"/> turns a table into a settings record.
/// </remarks>
/// <param name="place">Where the table starts, such as <c>my-rig.toml:8</c>.</param>
public sealed class SettingTable(string place) : IEnumerable<KeyValuePair<string, Setting>>
{
    private readonly OrderedDictionary<string, Setting> entries = [];

    /// <summary>Where the table starts. It is blamed for a mistake that has no line, such as a missing key.</summary>
    public string Place { get; } = place;

    /// <summary>The setting for a key; null if the key was not written.</summary>
    public Setting? this[string key] => entries.GetValueOrDefault(Normalise(key));

    /// <summary>Adds a key at the end of this table.</summary>
    /// <exception cref="InputException">The table has that key already.</exception>
    public void Add(string key, Setting setting)
    {
        var wasAdded = entries.TryAdd(Normalise(key), setting);
        if (!wasAdded)
            throw setting.Error($"'{key}' is given twice");
    }

    /// <summary>A copy of this table with one key changed. Any tables inside it are shared, not copied.</summary>
    /// <param name="key">The key to change. If it is new, it goes at the end.</param>
    /// <param name="setting">The key's new setting, or null to leave the key out.</param>
    public SettingTable With(string key, Setting? setting)
    {
        var copy = new SettingTable(Place);
        foreach (var (existingKey, existingSetting) in entries)
            copy.entries[existingKey] = existingSetting;

        if (setting is null)
            copy.entries.Remove(Normalise(key));
        else
            copy.entries[Normalise(key)] = setting;
        return copy;
    }

    /// <summary>Lists the keys, as they are stored, with their settings in the order written.</summary>
    public IEnumerator<KeyValuePair<string, Setting>> GetEnumerator() => entries.GetEnumerator();

    /// <inheritdoc/>
    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The form in which a key is stored and compared.</summary>
    internal static string Normalise(string key) => key.Trim().Replace('-', '_').ToLowerInvariant();
}
