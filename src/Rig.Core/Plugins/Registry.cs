using System.Collections.Immutable;
using System.Reflection;
using Rig.Core.Settings;

namespace Rig.Core.Plugins;

/// <summary>The protocols, drivers, analyses and exporters that can be asked for by name.</summary>
/// <remarks>
/// There is no list to keep. An assembly is searched for public types with a <see cref="ComponentAttribute"/>, and
/// Rig's own assemblies are searched in the same way as a plug-in's. A registry never changes: each <c>With</c> method
/// returns a larger one, so a plug-in that is refused leaves nothing of itself behind.
/// </remarks>
public sealed class Registry
{
    private readonly ImmutableList<Component> components;
    private readonly ImmutableList<LabAssembly> plugins;
    private readonly ImmutableList<PluginFailure> failures;

    private Registry(
        ImmutableList<Component> components,
        ImmutableList<LabAssembly> plugins,
        ImmutableList<PluginFailure> failures
    )
    {
        this.components = components;
        this.plugins = plugins;
        this.failures = failures;
    }

    /// <summary>A registry with nothing in it.</summary>
    public static Registry Empty { get; } = new([], [], []);

    /// <summary>Everything that is registered, by kind and then by name.</summary>
    public IReadOnlyList<Component> Components => components;

    /// <summary>The plug-ins that were loaded.</summary>
    public IReadOnlyList<LabAssembly> Plugins => plugins;

    /// <summary>The plug-ins that could not be loaded.</summary>
    public IReadOnlyList<PluginFailure> Failures => failures;

    /// <summary>
    /// What to add to an error about an unknown name, which may belong to a plug-in that failed. It is empty if none
    /// did, and otherwise starts on a new line.
    /// </summary>
    public string FailureHint => string.Concat(failures.Select(failure => $"\n{failure}"));

    /// <summary>Adds the components of an assembly that is part of the program.</summary>
    /// <exception cref="InputException">One of them has a name that is taken.</exception>
    public Registry With(Assembly assembly)
    {
        var combined = AddComponents(assembly, plugin: null);
        return new Registry(combined, plugins, failures);
    }

    /// <summary>Adds a plug-in and its components.</summary>
    /// <exception cref="InputException">One of them has a name that is taken.</exception>
    public Registry With(LabAssembly plugin)
    {
        var combined = AddComponents(plugin.Assembly, plugin.Identity.Name);
        return new Registry(combined, plugins.Add(plugin), failures);
    }

    /// <summary>Notes a plug-in that could not be loaded.</summary>
    public Registry With(PluginFailure failure) => new(components, plugins, failures.Add(failure));

    /// <summary>The components of one kind, in order of name.</summary>
    public IEnumerable<Component> All(ComponentKind kind) => components.Where(component => component.Kind == kind);

    /// <summary>The component with this name, or null. Letter case, and <c>_</c> for <c>-</c>, do not matter.</summary>
    public Component? Find(ComponentKind kind, string name) => Find(components, kind, name);

    /// <summary>The component with this name.</summary>
    /// <param name="kind">What it must be.</param>
    /// <param name="name">The name as the user wrote it.</param>
    /// <param name="place">Where the user wrote it, for the error.</param>
    /// <exception cref="InputException">
    /// There is none. The message suggests a name, and names failed plug-ins.
    /// </exception>
    public Component Require(ComponentKind kind, string name, string place)
    {
        if (Find(kind, name) is { } found)
            return found;

        var suggestion = Spelling.Suggest(name, All(kind).Select(component => component.Name));
        throw new InputException(place, $"there is no {Parameter.Format(kind)} '{name}'; {suggestion}{FailureHint}");
    }

    private static Component? Find(IEnumerable<Component> among, ComponentKind kind, string name)
    {
        var wanted = Normalise(name);
        return among.FirstOrDefault(component => component.Kind == kind && Normalise(component.Name) == wanted);
    }

    private static string Normalise(string name) => name.Replace('_', '-').ToLowerInvariant();

    private ImmutableList<Component> AddComponents(Assembly assembly, string? plugin)
    {
        var combined = components.ToList();
        foreach (var type in assembly.GetExportedTypes())
        {
            foreach (var about in type.GetCustomAttributes<ComponentAttribute>())
            {
                if (Find(combined, about.Kind, about.Name) is { } rival)
                {
                    var owner = rival.Plugin is null ? "Rig" : $"the plug-in '{rival.Plugin}'";
                    var cause = $"{owner} already has a {Parameter.Format(about.Kind)} named '{about.Name}'";
                    throw new InputException(type.Name, cause);
                }
                combined.Add(new Component(about.Kind, about.Name, about.Description, type) { Plugin = plugin });
            }
        }
        return [.. combined.OrderBy(component => component.Kind).ThenBy(component => component.Name)];
    }
}
