using System.Text.Json;
using System.Text.Json.Nodes;
using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Plans;

/// <summary>
/// What a plan's steps have found so far. A setting of the form <c>"$step.member"</c> takes its value from here.
/// </summary>
internal sealed class StepResults
{
    private readonly Dictionary<string, JsonNode?> results = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether a setting, or any item of a list, refers to a result.</summary>
    public static bool IsReference(Setting setting)
    {
        if (setting.Value is IReadOnlyList<Setting> items)
            return items.Any(IsReference);
        return setting.Value is string text && text.StartsWith('$');
    }

    /// <summary>
    /// Keeps a step's result in the form in which it is stored, so that its members have those names.
    /// </summary>
    public void Add(string step, object? result) =>
        results[step] = JsonSerializer.SerializeToNode(result, Json.Compact);

    /// <summary>The setting with each reference replaced by the result that it names.</summary>
    public Setting Resolve(Setting setting)
    {
        if (setting.Value is IReadOnlyList<Setting> items)
            return setting with { Value = items.Select(Resolve).ToList() };
        if (!IsReference(setting))
            return setting;

        var reference = ((string)setting.Value)[1..];
        if (reference.Split('.') is not [var step, var member])
            throw setting.Error($"{setting} must have the form \"$step.result\"");
        if (!results.TryGetValue(step, out var result))
            throw setting.Error($"no earlier step is named '{step}'; {Spelling.Suggest(step, results.Keys)}");

        var members = (result as JsonObject)?.ToDictionary(StringComparer.OrdinalIgnoreCase) ?? [];
        if (!members.TryGetValue(member, out var value))
            throw setting.Error($"step '{step}' gives no '{member}'; {Spelling.Suggest(member, members.Keys)}");
        if (value is null)
        {
            // Not bad input: the plan is sound, and the cell gave no answer to steer by.
            throw new InvalidOperationException(
                $"{setting.Place}: step '{step}' did not find its {member}, so the plan cannot go on."
            );
        }
        return WithValue(setting, value);
    }

    /// <summary>A point becomes a list of two numbers, and an estimate becomes its value without the error.</summary>
    private static Setting WithValue(Setting setting, JsonNode result)
    {
        object value = result switch
        {
            JsonObject point when point.ContainsKey("x") => new List<Setting>
            {
                WithValue(setting, point["x"]!),
                WithValue(setting, point["y"]!),
            },
            JsonObject estimate when estimate.ContainsKey("value") => (double)estimate["value"]!,
            JsonValue number when number.GetValueKind() == JsonValueKind.Number => number.Deserialize<double>(),
            _ => result.ToString(),
        };
        return setting with { Value = value };
    }
}
