using Rig.Core.Plugins;

namespace Rig.Recordings.Export;

/// <summary>
/// Registers an exporter. Put it on a public record that implements <see cref="IExporter"/>; the record's parameters
/// become the keys that <c>rig export --set</c> accepts.
/// </summary>
/// <param name="name">The <c>--format</c> that chooses this exporter.</param>
/// <param name="description">One sentence for <c>rig list</c>.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ExporterAttribute(string name, string description)
    : ComponentAttribute(ComponentKind.Exporter, name, description);
