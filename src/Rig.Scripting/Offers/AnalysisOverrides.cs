using Rig.Core.Settings;
using Rig.Experiments.Analyses;

namespace Rig.Experiments.Plans;

/// <summary>A run's settings, divided between its protocol and the analyses that the rig file attaches to it.</summary>
/// <param name="Analyses">The rig file's analyses, with the settings that were meant for them applied.</param>
/// <param name="Remaining">The settings that are left for the protocol, plan or script.</param>
public sealed record AnalysisOverrides(IReadOnlyList<AttachedAnalysis> Analyses, SettingTable Remaining)
{
    /// <summary>
    /// Takes each key of the form <c>analysis.key</c>, such as <c>latency.window_ms</c>, for that analysis.
    /// </summary>
    /// <exception cref="Core.InputException">An analysis does not allow a value.</exception>
    public static AnalysisOverrides Split(IReadOnlyList<AttachedAnalysis> analyses, SettingTable settings)
    {
        var changedAnalyses = new List<AttachedAnalysis>();
        var remaining = settings;
        foreach (var attached in analyses)
        {
            var overrides = new SettingTable(settings.Place);
            foreach (var parameter in Parameter.Of(attached.Analysis.GetType()))
            {
                var fullKey = $"{attached.Name}.{parameter.Key}";
                if (settings[fullKey] is not { } setting)
                    continue;
                overrides.Add(parameter.Key, setting);
                remaining = remaining.With(fullKey, setting: null);
            }
            changedAnalyses.Add(attached with { Analysis = SettingsBinder.Override(attached.Analysis, overrides) });
        }
        return new AnalysisOverrides(changedAnalyses, remaining);
    }
}
