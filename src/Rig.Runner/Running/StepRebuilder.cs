using System.Text.Json;
using Rig.Core;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Recordings.Log;

namespace Rig.Experiments.Running;

/// <summary>Makes a recorded step's analyses again, from their names and their stored parameters.</summary>
/// <param name="registry">The protocols and analyses that the recording may name.</param>
internal sealed class StepRebuilder(Registry registry)
{
    /// <summary>The analysis of the step's protocol; null if it has none that can be run on this step.</summary>
    public IAnalysis? Own(RecordedStep step)
    {
        if (registry.Find(ComponentKind.Protocol, step.Started.Protocol) is not { } protocol)
            return null;
        if (Deserialise(protocol, step.Started.ParametersJson) is { } rebuilt)
            return rebuilt is IAnalysis analysis && HasConditionsFor(analysis, step) ? analysis : null;

        var sweptKeys = SweptKeys(protocol, step);
        return sweptKeys.Count > 0 ? new FunctionAnalysis(set => TrialOverview.Analyse(set, sweptKeys)) : null;
    }

    /// <summary>An analysis that was attached; null if it is not in the registry.</summary>
    public IAnalysis? Attached(AnalysisAttached attached) =>
        registry.Find(ComponentKind.Analysis, attached.Name) is { } analysis
            ? Deserialise(analysis, attached.ParametersJson) as IAnalysis
            : null;

    private static bool HasConditionsFor(IAnalysis analysis, RecordedStep step) =>
        analysis.NeededConditions.All(step.Trials[0].Epoch.Conditions.ContainsKey);

    private static object? Deserialise(Component component, string parametersJson)
    {
        try
        {
            return JsonSerializer.Deserialize(parametersJson, component.Type, Json.Compact);
        }
        catch (JsonException)
        {
            // A sweep stores lists where its protocol has single values.
            return null;
        }
    }

    /// <summary>The keys that take one value, but were given a list and label each trial.</summary>
    private static List<string> SweptKeys(Component protocol, RecordedStep step)
    {
        if (!protocol.Type.IsAssignableTo(typeof(TrialProtocol)))
            return [];

        var stored = JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(step.Started.ParametersJson) ?? [];
        return
        [
            .. Parameter
                .Of(protocol.Type)
                .Where(parameter => parameter.ItemType is null)
                .Select(parameter => parameter.Key)
                .Where(key => stored.GetValueOrDefault(key).ValueKind == JsonValueKind.Array)
                .Where(step.Trials[0].Epoch.Conditions.ContainsKey),
        ];
    }
}
