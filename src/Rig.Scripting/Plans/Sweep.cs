using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Plans;

/// <summary>
/// A protocol run once for each combination of its list-valued settings, in a new random order on each repeat.
/// </summary>
/// <remarks>
/// Each combination is a variant: a copy of the protocol with single values. The variants of a
/// <see cref="TrialProtocol"/> are joined into one series with no gaps, and each trial is labelled with its values, so
/// that the response can be drawn against them. The variants of any other protocol run as steps of their own.
/// </remarks>
public sealed record Sweep : Protocol<object?>
{
    internal const string RepeatsKey = "repeats";

    private const string ResponseKey = "response";
    private const int MostCombinations = 10_000;

    /// <summary>At ten a second, this many would take longer than any retina lives.</summary>
    private const int MostShowings = 1_000_000;

    private static readonly Parameter RepeatsParameter = new(
        RepeatsKey,
        typeof(int),
        new ParameterAttribute("", min: 1, max: 100_000)
    );

    private readonly List<string> sweptKeys;
    private readonly List<Protocol> variants;
    private readonly int repeats;

    private Sweep(List<string> sweptKeys, List<Protocol> variants, int repeats)
    {
        this.sweptKeys = sweptKeys;
        this.variants = variants;
        this.repeats = repeats;
    }

    /// <summary>The name of the protocol that is swept.</summary>
    public override string Name => variants[0].Name;

    /// <summary>The protocol's settings, with a list for each key that is swept.</summary>
    internal override IReadOnlyDictionary<string, object?> Settings
    {
        get
        {
            var settings = new Dictionary<string, object?>();
            foreach (var (key, value) in variants[0].Settings.Where(setting => setting.Key != RepeatsKey))
                settings[key] = sweptKeys.Contains(key) ? ValuesOf(key) : value;
            settings[RepeatsKey] = repeats;
            return settings;
        }
    }

    /// <summary>The protocol itself, or a sweep if a setting that takes one value has been given a list.</summary>
    /// <exception cref="InputException">A value is not allowed, or there are over 10,000 combinations.</exception>
    public static Protocol Of(CatalogueEntry entry, SettingTable settings)
    {
        var sweptKeys = entry
            .Parameters.Where(parameter => IsSwept(parameter, settings[parameter.Key]))
            .Select(parameter => parameter.Key)
            .ToList();
        if (sweptKeys.Count == 0)
            return entry.Create(settings);

        var repeats = RepeatsOf(entry, settings);

        // The sweep does the repeating, so each variant is shown once.
        var hasRepeats = entry.Parameters.Any(parameter => parameter.Key == RepeatsKey);
        var once = hasRepeats ? new Setting(1L, settings.Place, Folder: "") : null;
        var combinations = Combinations(settings.With(RepeatsKey, once), sweptKeys);
        if ((long)combinations.Count * repeats > MostShowings)
        {
            throw (settings[RepeatsKey] ?? settings[sweptKeys[0]]!).Error(
                $"{combinations.Count:N0} combinations and {repeats:N0} repeats make more than {MostShowings:N0} trials"
            );
        }
        return new Sweep(sweptKeys, combinations.ConvertAll(entry.Create), repeats);
    }

    /// <inheritdoc/>
    protected override async Task<object?> Run(Experiment rig)
    {
        var order = rig.Shuffled(variants, repeats);
        if (variants[0] is TrialProtocol first)
        {
            if (!sweptKeys.Contains(ResponseKey))
                rig.UseResponse(first.Response);
            var stimuli = order.Cast<TrialProtocol>().SelectMany(variant => LabelledStimuli(variant, rig));
            Findings Analyse(TrialSet set) => TrialOverview.Analyse(set, sweptKeys);
            return await TrialSeries.RunAsWholeStep(rig, stimuli, first.RepeatFaults, new FunctionAnalysis(Analyse));
        }

        foreach (var variant in order)
            await rig.Run(variant.WithPlace(Place));
        return null;
    }

    private static bool IsSwept(Parameter parameter, Setting? setting)
    {
        var takesOneValue = parameter.ItemType is null && parameter.Key != RepeatsKey;
        if (!takesOneValue || setting?.Value is not IReadOnlyList<Setting> { Count: > 0 } items)
            return false;

        // One point is itself written as a list, [x, y], so only a list of lists sweeps it.
        return parameter.PlainType != typeof(PointUm) || items[0].Value is IReadOnlyList<Setting>;
    }

    private static int RepeatsOf(CatalogueEntry entry, SettingTable settings)
    {
        if (settings[RepeatsKey] is { } given)
            return (int)SettingsBinder.Convert(RepeatsParameter, given);
        return (entry.Defaults as TrialProtocol)?.Repeats ?? 1;
    }

    private static List<SettingTable> Combinations(SettingTable settings, List<string> sweptKeys)
    {
        List<SettingTable> tables = [settings];
        foreach (var key in sweptKeys)
        {
            var list = settings[key]!;
            var values = (IReadOnlyList<Setting>)list.Value;
            if ((long)tables.Count * values.Count > MostCombinations)
                throw list.Error($"the lists make more than {MostCombinations:N0} combinations");
            tables = [.. tables.SelectMany(table => values.Select(value => table.With(key, value)))];
        }
        return tables;
    }

    private List<object?> ValuesOf(string key) => [.. variants.Select(variant => variant.Settings[key]).Distinct()];

    private IEnumerable<Stimulus> LabelledStimuli(TrialProtocol variant, Experiment rig)
    {
        var settings = variant.Settings;
        foreach (var stimulus in variant.PlacedStimuli(rig))
        {
            var labelled = stimulus;
            foreach (var key in sweptKeys)
                labelled = labelled.Labelled(key, settings[key]!);
            yield return labelled;
        }
    }
}
