using System.Reflection;
using Rig.Core.Settings;

namespace Rig.Experiments.Analyses;

/// <summary>An analysis that runs after certain protocols, beside their own.</summary>
/// <param name="Analysis">The analysis, with its settings.</param>
/// <param name="Protocols">The names of the protocols or scripts; empty for every one that shows something.</param>
public sealed record AttachedAnalysis(IAnalysis Analysis, IReadOnlyList<string> Protocols)
{
    /// <summary>
    /// The name in the analysis's <see cref="AnalysisAttribute"/>, or else its type's name with hyphens.
    /// </summary>
    public string Name => NameOf(Analysis);

    /// <summary>Whether it runs after the protocol or script with this name.</summary>
    public bool AppliesTo(string protocol) =>
        Protocols.Count == 0 || Protocols.Contains(protocol, StringComparer.OrdinalIgnoreCase);

    internal static string NameOf(IAnalysis analysis)
    {
        var type = analysis.GetType();
        return type.GetCustomAttribute<AnalysisAttribute>()?.Name ?? Parameter.Word(type.Name);
    }

    /// <summary>
    /// The analyses for one protocol. Of two with the same name, the one that was attached last counts.
    /// </summary>
    internal static List<IAnalysis> ApplyingTo(string protocol, IEnumerable<AttachedAnalysis> attached) =>
        [
            .. attached
                .Where(candidate => candidate.AppliesTo(protocol))
                .GroupBy(candidate => candidate.Name)
                .Select(sameName => sameName.Last().Analysis),
        ];
}
