using System.Reflection;
using System.Runtime.Loader;

namespace Rig.Core.Plugins;

/// <summary>Finds the libraries that one assembly of a lab's needs.</summary>
/// <remarks>
/// Each plug-in has a context of its own, so two of them may use different versions of one library. Rig's own
/// libraries always come from the running program, since a plug-in's <c>Protocol</c> must be the same type as Rig's.
/// Any other library comes from beside the plug-in, unless the program has one that is at least as new.
/// </remarks>
internal sealed class LabLoadContext(string mainPath, IReadOnlyList<LabAssembly> shared)
    : AssemblyLoadContext(Path.GetFileName(mainPath))
{
    private readonly AssemblyDependencyResolver resolver = new(mainPath);
    private readonly Lock gate = new();
    private readonly List<LabAssembly> loaded = [];

    /// <summary>
    /// Loads a file into this context, with its symbols, so that errors name the lines of its source.
    /// </summary>
    public LabAssembly LoadFile(string path)
    {
        var image = File.ReadAllBytes(path);
        var symbolsPath = Path.ChangeExtension(path, ".pdb");
        using var code = new MemoryStream(image);
        using var symbols = File.Exists(symbolsPath) ? File.OpenRead(symbolsPath) : null;

        var assembly = new LabAssembly(path, image, LoadFromStream(code, symbols));
        lock (gate)
            loaded.Add(assembly);
        return assembly;
    }

    /// <summary>
    /// Loads now every library that the assembly brings along, so that a recording can name them all.
    /// </summary>
    public IReadOnlyList<LabAssembly> LoadDependenciesOf(LabAssembly main)
    {
        // The list grows as the loop goes, until no library needs another.
        for (var i = 0; i < loaded.Count; i++)
        {
            foreach (var reference in loaded[i].Assembly.GetReferencedAssemblies())
            {
                if (PrivatePathOf(reference) is not null)
                    LoadFromAssemblyName(reference);
            }
        }
        return loaded.FindAll(assembly => assembly != main);
    }

    /// <inheritdoc/>
    protected override Assembly? Load(AssemblyName assemblyName)
    {
        if (shared.FirstOrDefault(other => other.Identity.Name == assemblyName.Name) is { } known)
            return known.Assembly;

        // Null leaves it to the running program.
        return PrivatePathOf(assemblyName) is { } path ? LoadFile(path).Assembly : null;
    }

    /// <inheritdoc/>
    protected override nint LoadUnmanagedDll(string unmanagedDllName) =>
        resolver.ResolveUnmanagedDllToPath(unmanagedDllName) is { } path ? LoadUnmanagedDllFromPath(path) : 0;

    private string? PrivatePathOf(AssemblyName wanted)
    {
        var name = wanted.Name ?? "";
        if (HostAssemblies.IsRigLibrary(name))
            return null;

        var hostPath = HostAssemblies.PathOf(name);
        if (hostPath is not null && AssemblyName.GetAssemblyName(hostPath).Version >= wanted.Version)
            return null;

        var beside = Path.Combine(Path.GetDirectoryName(mainPath)!, $"{name}.dll");
        return resolver.ResolveAssemblyToPath(wanted) ?? (File.Exists(beside) ? beside : null);
    }
}
