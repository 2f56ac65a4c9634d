using Rig.Core.Files;
using Presets = System.Collections.Generic.Dictionary<string, System.Collections.Generic.Dictionary<string, string>>;

namespace Rig.Operator.Console;

/// <summary>
/// The file of settings that the operator has saved. For each protocol, plan or script it has presets by name, and each
/// preset has values by key.
/// </summary>
/// <param name="path">The JSON file, which need not exist yet.</param>
internal sealed class PresetFile(string path)
{
    private readonly Lock gate = new();

    /// <summary>Reads the presets of one protocol, plan or script. There may be none.</summary>
    public Presets Of(string protocol)
    {
        lock (gate)
            return ReadAll().GetValueOrDefault(protocol) ?? [];
    }

    /// <summary>Adds a preset, or replaces the one that has its name.</summary>
    public void Save(string protocol, string preset, Dictionary<string, string> settings)
    {
        lock (gate)
        {
            var byProtocol = ReadAll();
            byProtocol.TryAdd(protocol, []);
            byProtocol[protocol][preset] = settings;

            // The old file is replaced only once the new one is whole, so that a crash cannot lose every preset.
            var newPath = OutputFile.FirstFree(path + ".new");
            JsonFile.Write(newPath, byProtocol);
            File.Move(newPath, path, overwrite: true);
        }
    }

    private Dictionary<string, Presets> ReadAll() =>
        File.Exists(path) ? JsonFile.Read<Dictionary<string, Presets>>(path) : [];
}
