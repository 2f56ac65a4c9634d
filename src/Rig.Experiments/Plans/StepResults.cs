using System.Text.Json;
using System.Text.Json.Nodes;
using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Plans;

/// <summary>What a plan's steps have found so far. A setting of the form <c>"$step.member"</c> takes its value from here.</summary>
internal sealed class StepResults
{
    private readonly Dictionary<string, JsonNode?> results = new(StringComparer.OrdinalIgnoreCase);

    public static bool IsReference(Setting setting) =>
        setting.Value is IReadOnlyList<Setting> items ? items.Any(IsReference) : setting.Value is string and ['$', ..];

    public void Add(string step, object? result) =>
        results[step] = JsonSerializer.SerializeToNode(result, Json.Compact);

    public Setting Resolve(Setting setting)
    {
        if (setting.Value is IReadOnlyList<Setting> items)
            return setting with { Value = items.Select(Resolve).ToList() };
        if (setting.Value is not (string and ['$', .. var reference]))
            return setting;
        if (reference.Split('.') is not [var step, var member])
            throw setting.Error($"{setting} must have the form \"$step.result\"");
        if (!results.TryGetValue(step, out var result))
            throw setting.Error($"no earlier step is named '{step}'; {Spelling.Suggest(step, results.Keys)}");
        var members = (result as JsonObject)?.ToDictionary(StringComparer.OrdinalIgnoreCase) ?? [];
        if (!members.TryGetValue(member, out var value))
            throw setting.Error($"step '{step}' gives no '{member}'; {Spelling.Suggest(member, members.Keys)}");
        // Not bad input: the plan is sound, and the cell gave no answer to steer by.
        return value is null
            ? throw new InvalidOperationException(
                $"{setting.Place}: step '{step}' did not find its {member}, so the plan cannot go on."
            )
            : ToSetting(value, setting);
    }

    private static Setting ToSetting(JsonNode value, Setting at) =>
        at with
        {
            Value = value switch
            {
                JsonObject point when point.ContainsKey("x") => new List<Setting>
                {
                    ToSetting(point["x"]!, at),
                    ToSetting(point["y"]!, at),
                },
                JsonObject estimate when estimate.ContainsKey("value") => (double)estimate["value"]!,
                JsonValue number when number.GetValueKind() == JsonValueKind.Number => number.Deserialize<double>(),
                _ => value.ToString(),
            },
        };
}
