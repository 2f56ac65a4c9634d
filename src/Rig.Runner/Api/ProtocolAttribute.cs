using Rig.Core.Plugins;

namespace Rig.Experiments;

/// <summary>Registers a protocol, under the name by which plans, the command line and the console know it.</summary>
/// <param name="name">In lower case with hyphens, such as <c>light-steps</c>.</param>
/// <param name="description">One sentence on what it does.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ProtocolAttribute(string name, string description)
    : ComponentAttribute(ComponentKind.Protocol, name, description);
