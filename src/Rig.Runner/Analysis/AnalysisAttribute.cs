using Rig.Core.Plugins;

namespace Rig.Experiments.Analyses;

/// <summary>
/// Registers an analysis. Put it on a public record that implements <see cref="IAnalysis"/>; the record's parameters
/// become the keys of an <c>[[analysis]]</c> table in a rig file.
/// </summary>
/// <param name="name">The <c>kind</c> that chooses this analysis.</param>
/// <param name="description">One sentence for <c>rig list</c>.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class AnalysisAttribute(string name, string description)
    : ComponentAttribute(ComponentKind.Analysis, name, description);
