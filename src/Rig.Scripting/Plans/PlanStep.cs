using Rig.Core;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Experiments.Protocols;

namespace Rig.Experiments.Plans;

/// <summary>One <c>[[step]]</c> of a plan.</summary>
/// <param name="Name">What later steps and overrides call it; by default, its protocol's name.</param>
/// <param name="Entry">Its protocol.</param>
/// <param name="Settings">The keys for that protocol, as they were written.</param>
internal sealed record PlanStep(string Name, CatalogueEntry Entry, SettingTable Settings)
{
    /// <summary>Finds the table's protocol. Its other keys are checked later, once any overrides are in.</summary>
    public static PlanStep Read(SettingTable table, Registry registry)
    {
        var protocol = table["protocol"]
            ?? throw new InputException(table.Place, "this step has no 'protocol'; `rig list` names them");
        var entry = CatalogueEntry.Of(registry.Require(ComponentKind.Protocol, $"{protocol.Value}", protocol.Place));

        var name = $"{table["name"]?.Value ?? entry.Name}";
        var settings = table.With("protocol", setting: null).With("name", setting: null);
        return new PlanStep(name, entry, settings);
    }

    /// <summary>Whether its protocol has a parameter with this key.</summary>
    public bool Accepts(string key) => Entry.Parameters.Any(parameter => parameter.Key == key);

    /// <summary>A copy with one setting changed.</summary>
    public PlanStep With(string key, Setting setting) => this with { Settings = Settings.With(key, setting) };

    /// <summary>Checks all that does not depend on an earlier step's result.</summary>
    public void Validate()
    {
        // A sweep can be repeated even if its protocol cannot.
        var keys = Entry.Parameters.Select(parameter => parameter.Key).Append(Sweep.RepeatsKey);
        SettingsBinder.RequireKnownKeys(Settings, [.. keys.Distinct()]);

        var usesResults = Settings.Any(pair => StepResults.IsReference(pair.Value));
        if (!usesResults)
            Sweep.Of(Entry, Settings);
    }

    /// <summary>Makes its protocol, with the results of earlier steps filled in.</summary>
    public Protocol Create(StepResults results)
    {
        var resolved = Settings;
        foreach (var (key, setting) in Settings)
            resolved = resolved.With(key, results.Resolve(setting));
        return Sweep.Of(Entry, resolved).WithPlace(Settings.Place);
    }
}
