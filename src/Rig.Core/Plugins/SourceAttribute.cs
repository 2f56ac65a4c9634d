namespace Rig.Core.Plugins;

/// <summary>
/// Registers the driver of a sample source. Put it on a public record that implements <c>IDeviceSettings</c>; the
/// record's parameters become the keys of the rig file's <c>[acquisition]</c> table.
/// </summary>
/// <param name="name">The <c>kind</c> that chooses this driver.</param>
/// <param name="description">One sentence for <c>rig list</c>.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class SourceAttribute(string name, string description)
    : ComponentAttribute(ComponentKind.Source, name, description);
