using Rig.Core.Plugins;

namespace Rig.Devices;

/// <summary>
/// Registers the driver of a piece of equipment. Put it on a public record that implements
/// <see cref="IEquipmentSettings{T}"/>; the record's parameters become the keys of an <c>[[equipment]]</c> table.
/// </summary>
/// <param name="name">The <c>kind</c> that chooses this driver.</param>
/// <param name="description">One sentence for <c>rig list</c>.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class EquipmentAttribute(string name, string description)
    : ComponentAttribute(ComponentKind.Equipment, name, description);
