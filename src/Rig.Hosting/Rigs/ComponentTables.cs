using Rig.Core;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Devices;
using Rig.Experiments.Analyses;
using Rig.Experiments.Scripts;

namespace Rig.Hosting;

/// <summary>
/// Reads the tables of a rig file whose <c>kind</c> names a driver or an analysis. That component then checks the
/// table's other keys.
/// </summary>
internal sealed class ComponentTables(LabFolder lab)
{
    private static readonly Parameter NameKey = new("name", typeof(string), new ParameterAttribute(""));
    private static readonly Parameter ProtocolsKey = new("protocols", typeof(string[]), new ParameterAttribute(""));

    /// <summary>The name of the component that a table asks for, and its record of settings.</summary>
    public (string Kind, object Settings) Read(ComponentKind category, SettingTable table)
    {
        var knownKinds = lab.Registry.All(category).Select(known => known.Name).ToList();
        if (table["kind"] is not { } kind)
            throw new InputException(table.Place, $"'kind' is missing: {string.Join(", ", knownKinds)}");
        if (lab.Registry.Find(category, $"{kind.Value}") is not { } component)
        {
            var suggestion = Spelling.Suggest($"{kind.Value}", knownKinds);
            throw kind.Error($"kind cannot be {kind}; {suggestion}{lab.Registry.FailureHint}");
        }
        return (component.Name, component.Create(table.With("kind", setting: null)));
    }

    /// <summary>
    /// Reads the <c>[[equipment]]</c> tables. A device's name is its kind, unless it is given another.
    /// </summary>
    public List<EquipmentEntry> ReadEquipment(IEnumerable<SettingTable> tables)
    {
        var entries = new List<EquipmentEntry>();
        foreach (var table in tables)
        {
            var (kind, settings) = Read(ComponentKind.Equipment, table.With(NameKey.Key, setting: null));
            var name = table[NameKey.Key] is { } given ? (string)SettingsBinder.Convert(NameKey, given) : kind;
            if (entries.Exists(other => other.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
                throw new InputException(table.Place, $"two devices are named '{name}'; give each its own name");
            entries.Add(new EquipmentEntry(name, kind, (IEquipmentSettings<IEquipment>)settings));
        }
        return entries;
    }

    /// <summary>Reads the <c>[[analysis]]</c> tables.</summary>
    public List<AttachedAnalysis> ReadAnalyses(IEnumerable<SettingTable> tables)
    {
        var analyses = new List<AttachedAnalysis>();
        foreach (var table in tables)
        {
            var (kind, settings) = Read(ComponentKind.Analysis, table.With(ProtocolsKey.Key, setting: null));
            var protocols = table[ProtocolsKey.Key] is { } given ? ReadProtocolNames(given) : [];
            var attached = new AttachedAnalysis((IAnalysis)settings, protocols);

            // Their fits would have the same names, so one would hide the other.
            if (analyses.Exists(other => other.Name == kind && Overlap(other, attached)))
                throw new InputException(table.Place, $"the analysis '{kind}' is attached to one protocol twice");
            analyses.Add(attached);
        }
        return analyses;
    }

    private static bool Overlap(AttachedAnalysis first, AttachedAnalysis second) =>
        first.Protocols.Count == 0 || first.Protocols.Any(second.AppliesTo);

    /// <summary>
    /// A misspelt name would silently match nothing, so each must be a protocol or one of the scripts.
    /// </summary>
    private List<string> ReadProtocolNames(Setting setting)
    {
        var scripts = lab.StimulusFiles.Where(Script.IsScriptFile);
        var scriptNames = scripts.Select(file => Path.GetFileNameWithoutExtension(file)).ToList();

        var names = new List<string>();
        foreach (var name in (string[])SettingsBinder.Convert(ProtocolsKey, setting))
        {
            var isScript = scriptNames.Contains(name, StringComparer.OrdinalIgnoreCase);
            names.Add(isScript ? name : lab.Registry.Require(ComponentKind.Protocol, name, setting.Place).Name);
        }
        return names;
    }
}
