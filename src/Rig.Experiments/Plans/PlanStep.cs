using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Protocols;

namespace Rig.Experiments.Plans;

/// <summary>One <c>[[step]]</c> of a plan: a protocol and its settings.</summary>
internal sealed record PlanStep(string Name, CatalogueEntry Entry, SettingTable Settings)
{
    public static PlanStep Read(SettingTable table)
    {
        var protocol = table["protocol"]
            ?? throw new InputException(table.Place, "this step has no 'protocol'; `rig list` names them");
        var entry = Catalogue.Require($"{protocol.Value}", protocol.Place);
        return new PlanStep(
            $"{table["name"]?.Value ?? entry.Name}",
            entry,
            table.With("protocol", null).With("name", null)
        );
    }

    public bool Accepts(string key) => Entry.Parameters.Any(parameter => parameter.Key == key);

    /// <summary>Checks all that does not depend on an earlier step's result.</summary>
    public void Validate()
    {
        SettingsBinder.RequireKnownKeys(
            Settings,
            [.. Entry.Parameters.Select(parameter => parameter.Key).Append("repeats").Distinct()]
        );
        if (!Settings.Any(pair => StepResults.IsReference(pair.Value)))
            Sweep.Of(Entry, Settings);
    }

    public Protocol Create(StepResults results) =>
        Sweep.Of(
            Entry,
            Settings.Aggregate(Settings, (table, pair) => table.With(pair.Key, results.Resolve(pair.Value)))
        ) with
        {
            Place = Settings.Place,
        };
}
