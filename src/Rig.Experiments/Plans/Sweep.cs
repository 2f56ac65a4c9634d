using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;

namespace Rig.Experiments.Plans;

/// <summary>A protocol run once for each combination of its list-valued settings, in a new random order on each repeat.</summary>
public sealed record Sweep : Protocol<object?>
{
    private const int MostCombinations = 10_000;
    private readonly List<string> keys;
    private readonly List<Protocol> variants;
    private readonly int repeats;

    private Sweep(List<string> keys, List<Protocol> variants, int repeats) =>
        (this.keys, this.variants, this.repeats) = (keys, variants, repeats);

    public override string Name => variants[0].Name;

    internal override IReadOnlyDictionary<string, object?> Settings =>
        variants[0]
            .Settings.Where(setting => setting.Key != "repeats")
            .Select(setting =>
                keys.Contains(setting.Key)
                    ? new(setting.Key, variants.Select(v => v.Settings[setting.Key]).Distinct().ToList())
                    : setting
            )
            .Append(new("repeats", repeats))
            .ToDictionary();

    /// <summary>The protocol itself, or a sweep if a setting that takes one value has been given a list.</summary>
    public static Protocol Of(CatalogueEntry entry, SettingTable settings)
    {
        var swept = entry
            .Parameters.Where(parameter => IsSwept(parameter, settings[parameter.Key]))
            .Select(parameter => parameter.Key)
            .ToList();
        if (swept.Count == 0)
            return entry.Create(settings);
        var repeats = settings["repeats"] is { } given
            ? (int)
                SettingsBinder.Convert(
                    new Parameter("repeats", typeof(int), new ParameterAttribute("", 1, 100_000)),
                    given
                )
            : (entry.Defaults as TrialProtocol)?.Repeats ?? 1;
        List<SettingTable> tables =
        [
            settings.With(
                "repeats",
                entry.Parameters.Any(p => p.Key == "repeats") ? new Setting(1L, settings.Place, "") : null
            ),
        ];
        foreach (var key in swept)
        {
            var values = (IReadOnlyList<Setting>)settings[key]!.Value;
            if ((long)tables.Count * values.Count > MostCombinations)
                throw settings[key]!.Error($"the lists make more than {MostCombinations:N0} combinations");
            tables = [.. tables.SelectMany(table => values.Select(value => table.With(key, value)))];
        }
        return new Sweep(swept, tables.ConvertAll(entry.Create), repeats);
    }

    protected override async Task<object?> Run(Experiment rig)
    {
        var order = rig.Shuffled(variants, repeats);
        if (variants[0] is not TrialProtocol first)
        {
            foreach (var variant in order)
                await rig.Run(variant with { Place = Place });
            return null;
        }
        var stimuli = order.SelectMany(variant =>
            ((TrialProtocol)variant)
                .CentredStimuli(rig)
                .Select(stimulus =>
                    keys.Aggregate(stimulus, (labelled, key) => labelled.Labelled(key, variant.Settings[key]!))
                )
        );
        return await TrialSeries.Run(rig, stimuli, first.RepeatFaults, set => TrialOverview.Analyse(set, keys));
    }

    private static bool IsSwept(Parameter parameter, Setting? setting) =>
        parameter is { ItemType: null, Key: not "repeats" }
        && setting?.Value is IReadOnlyList<Setting> and [var item, ..]
        && (parameter.PlainType != typeof(PointUm) || item.Value is IReadOnlyList<Setting>);
}
