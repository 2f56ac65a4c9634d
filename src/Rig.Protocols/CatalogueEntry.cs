using Rig.Core.Plugins;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>A protocol, as plans, the command line and forms know it.</summary>
/// <param name="Name">Its name in files and commands.</param>
/// <param name="Description">One sentence on what it does.</param>
/// <param name="Type">The record that holds its parameters.</param>
public sealed record CatalogueEntry(string Name, string Description, Type Type)
{
    /// <summary>The keys that it accepts, with their units and limits.</summary>
    public IReadOnlyList<Parameter> Parameters => Parameter.Of(Type);

    /// <summary>An instance from which the defaults can be read.</summary>
    public Protocol Defaults => (Protocol)Activator.CreateInstance(Type)!;

    /// <summary>The entry for a protocol that a <see cref="Registry"/> has found.</summary>
    public static CatalogueEntry Of(Component protocol) => new(protocol.Name, protocol.Description, protocol.Type);

    /// <summary>Checks the settings, and makes the protocol.</summary>
    /// <exception cref="Core.InputException">A key is unknown, or a value is not allowed.</exception>
    public Protocol Create(SettingTable settings) => (Protocol)SettingsBinder.Bind(Type, settings);
}
