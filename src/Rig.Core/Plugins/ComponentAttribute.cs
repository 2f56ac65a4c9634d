namespace Rig.Core.Plugins;

/// <summary>
/// Gives a public record of settings the name by which a <see cref="Registry"/> finds it. Each
/// <see cref="ComponentKind"/> has an attribute of its own that derives from this one.
/// </summary>
/// <param name="kind">What the record is.</param>
/// <param name="name">Its name in files and commands, in lower case with hyphens.</param>
/// <param name="description">One sentence for <c>rig list</c> and the console.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public abstract class ComponentAttribute(ComponentKind kind, string name, string description) : Attribute
{
    /// <summary>What the record is.</summary>
    public ComponentKind Kind { get; } = kind;

    /// <summary>Its name in files and commands, such as <c>checkerboard-noise</c>.</summary>
    public string Name { get; } = name;

    /// <summary>One sentence for <c>rig list</c> and the console.</summary>
    public string Description { get; } = description;
}
