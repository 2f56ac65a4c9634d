namespace Rig.Core.Plugins;

/// <summary>The assemblies of the running program and of .NET, which a lab's code shares with it.</summary>
internal static class HostAssemblies
{
    private static readonly Dictionary<string, string> PathsByName = List();

    /// <summary>The version of Rig that is running.</summary>
    public static Version RigVersion { get; } = typeof(HostAssemblies).Assembly.GetName().Version!;

    /// <summary>The file of the program's assembly with this name, or null if it has none.</summary>
    public static string? PathOf(string assemblyName) => PathsByName.GetValueOrDefault(assemblyName);

    /// <summary>Whether this is one of Rig's own libraries.</summary>
    public static bool IsRigLibrary(string assemblyName) =>
        assemblyName.StartsWith("Rig.", StringComparison.Ordinal) && PathsByName.ContainsKey(assemblyName);

    private static Dictionary<string, string> List()
    {
        var joined = AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES") as string ?? "";
        var paths = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var path in joined.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries))
            paths.TryAdd(Path.GetFileNameWithoutExtension(path), path);
        return paths;
    }
}
