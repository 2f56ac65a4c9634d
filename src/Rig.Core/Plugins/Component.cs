using Rig.Core.Settings;

namespace Rig.Core.Plugins;

/// <summary>A protocol, driver, analysis or exporter, as a <see cref="Registry"/> lists it.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Name">Its name in files and commands.</param>
/// <param name="Description">One sentence on what it does.</param>
/// <param name="Type">The record that holds its settings.</param>
public sealed record Component(ComponentKind Kind, string Name, string Description, Type Type)
{
    /// <summary>The name of the plug-in that it comes from; null if it comes with Rig.</summary>
    public string? Plugin { get; init; }

    /// <summary>The keys that it accepts, with their units and limits.</summary>
    public IReadOnlyList<Parameter> Parameters => Parameter.Of(Type);

    /// <summary>A record in which nothing has been set, from which the defaults can be read.</summary>
    public object Defaults => Activator.CreateInstance(Type)!;

    /// <summary>Checks the settings, and makes the record that holds them.</summary>
    /// <exception cref="InputException">A key is unknown or missing, or a value is not allowed.</exception>
    public object Create(SettingTable settings) => SettingsBinder.Bind(Type, settings);
}
