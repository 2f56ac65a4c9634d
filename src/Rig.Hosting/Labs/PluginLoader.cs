using System.Reflection;
using Rig.Core;
using Rig.Core.Plugins;

namespace Rig.Hosting;

/// <summary>Loads the plug-ins of a lab's folder.</summary>
/// <remarks>
/// Each folder in <c>plugins/</c> is one plug-in. Its assembly has the folder's name, and lies in the folder itself or,
/// when it is built there, in <c>bin/</c>. A plug-in is loaded whole or not at all. Whatever goes wrong with one
/// becomes a <see cref="PluginFailure"/>, so a rig that does not use it still runs.
/// </remarks>
internal static class PluginLoader
{
    private const string BuildFolder = "bin";

    /// <summary>Adds every plug-in to the registry, in order of name.</summary>
    public static Registry LoadAll(string pluginsFolder, Registry registry, Action<string> tell)
    {
        foreach (var folder in PluginFolders(pluginsFolder, tell))
        {
            try
            {
                registry = Load(folder, registry, tell);
            }
            catch (Exception error)
            {
                // A plug-in's own constructors run while it is checked, and may throw anything.
                var failure = new PluginFailure(Path.GetFileName(folder), CauseOf(error));
                registry = registry.With(failure);
                tell(failure.ToString());
            }
        }
        return registry;
    }

    private static List<string> PluginFolders(string pluginsFolder, Action<string> tell)
    {
        if (!Directory.Exists(pluginsFolder))
            return [];
        try
        {
            foreach (var stray in Directory.EnumerateFiles(pluginsFolder, "*.dll"))
                tell($"{stray} was not loaded: put it in a folder named {Path.GetFileNameWithoutExtension(stray)}.");

            var folders = Directory.EnumerateDirectories(pluginsFolder);
            var visible = folders.Where(folder => !Path.GetFileName(folder).StartsWith('.'));
            return [.. visible.Order(StringComparer.Ordinal)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            tell($"No plug-in was loaded, since {pluginsFolder} cannot be read: {error.Message}");
            return [];
        }
    }

    private static Registry Load(string folder, Registry registry, Action<string> tell)
    {
        var path = FindAssembly(folder);
        var plugin = LabAssembly.Load(path, registry.Plugins);
        var name = plugin.Identity.Name;
        if (LabAssembly.IsPartOfRig(name) || registry.Plugins.Any(other => other.Identity.Name == name))
            throw new InputException(path, $"an assembly named '{name}' is loaded already");

        ComponentRules.Check(plugin.Assembly);
        var enlarged = registry.With(plugin);
        if (NewerSource(folder, path) is { } source)
            tell($"The plug-in '{name}' was built before {source} last changed; run: dotnet build {folder}");
        return enlarged;
    }

    private static string FindAssembly(string folder)
    {
        var fileName = $"{Path.GetFileName(folder)}.dll";
        string[] candidates = [Path.Combine(folder, BuildFolder, fileName), Path.Combine(folder, fileName)];
        if (Array.Find(candidates, File.Exists) is { } path)
            return path;

        var isProject = Directory.EnumerateFiles(folder, "*.csproj").Any();
        var cause = isProject ? $"it has not been built; run: dotnet build {folder}" : $"{folder} has no {fileName}";
        throw new InputException(folder, cause);
    }

    /// <summary>A source file that is newer than the assembly, or null.</summary>
    private static string? NewerSource(string folder, string assemblyPath)
    {
        var built = File.GetLastWriteTimeUtc(assemblyPath);
        var generated = Path.Combine(folder, "obj") + Path.DirectorySeparatorChar;
        return Directory
            .EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories)
            .Where(source => !source.StartsWith(generated, StringComparison.Ordinal))
            .FirstOrDefault(source => File.GetLastWriteTimeUtc(source) > built);
    }

    private static string CauseOf(Exception error) =>
        error switch
        {
            InputException refusal => refusal.Cause,
            TargetInvocationException { InnerException: { } inner } => CauseOf(inner),
            TypeInitializationException { InnerException: { } inner } => CauseOf(inner),
            _ => $"{error.Message.Trim().TrimEnd('.')} ({error.GetType().Name})",
        };
}
