using Rig.Core.Plugins;

namespace Rig.Experiments.Protocols;

/// <summary>
/// The protocols that come with Rig. They are found as a plug-in's are, by their <see cref="ProtocolAttribute"/>.
/// </summary>
public static class Catalogue
{
    /// <summary>A registry that has these protocols and nothing else.</summary>
    public static Registry BuiltIn { get; } = Registry.Empty.With(typeof(Catalogue).Assembly);

    /// <summary>All of them, in order of name.</summary>
    public static IReadOnlyList<CatalogueEntry> All { get; } =
    [.. BuiltIn.All(ComponentKind.Protocol).Select(CatalogueEntry.Of)];

    /// <summary>The built-in protocol with this name, or null.</summary>
    public static CatalogueEntry? Find(string name) => Find(name, BuiltIn);

    /// <summary>The protocol with this name in any registry, or null.</summary>
    public static CatalogueEntry? Find(string name, Registry registry) =>
        registry.Find(ComponentKind.Protocol, name) is { } found ? CatalogueEntry.Of(found) : null;
}
