using System.Reflection;
using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>A built-in protocol, as plans, the command line and forms know it.</summary>
public sealed record CatalogueEntry(string Name, string Description, Type Type)
{
    public IReadOnlyList<Parameter> Parameters => Parameter.Of(Type);

    /// <summary>An instance from which the defaults can be read.</summary>
    public Protocol Defaults => (Protocol)Activator.CreateInstance(Type)!;

    public Protocol Create(SettingTable settings) => (Protocol)SettingsBinder.Bind(Type, settings);
}

/// <summary>The built-in protocols. A class with a <see cref="ProtocolAttribute"/> is one; there is no list to keep.</summary>
public static class Catalogue
{
    public static IReadOnlyList<CatalogueEntry> All { get; } =
    [
        .. from type in typeof(Catalogue).Assembly.GetExportedTypes()
        let about = type.GetCustomAttribute<ProtocolAttribute>()
        where about is not null
        orderby about.Name
        select new CatalogueEntry(about.Name, about.Description, type),
    ];

    public static CatalogueEntry? Find(string name) =>
        All.FirstOrDefault(entry => entry.Name.Equals(name.Replace('_', '-'), StringComparison.OrdinalIgnoreCase));

    internal static CatalogueEntry Require(string name, string place) =>
        Find(name)
        ?? throw new InputException(
            place,
            $"there is no protocol '{name}'; {Spelling.Suggest(name, All.Select(entry => entry.Name))}"
        );
}
