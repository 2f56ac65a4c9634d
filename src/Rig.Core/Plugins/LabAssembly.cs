using System.Reflection;
using System.Security.Cryptography;

namespace Rig.Core.Plugins;

/// <summary>A compiled file of a lab's own: a plug-in, or a library that a script refers to.</summary>
/// <remarks>
/// The file is read once, and those same bytes are hashed, loaded and copied into recordings. The hash therefore names
/// the code that really ran, and the file is not locked, so it can be rebuilt while Rig is running.
/// </remarks>
public sealed class LabAssembly
{
    internal LabAssembly(string path, byte[] image, Assembly assembly)
    {
        Path = path;
        Image = image;
        Assembly = assembly;

        var name = assembly.GetName();
        var statedVersion = assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion;
        var hash = Convert.ToHexStringLower(SHA256.HashData(image));
        Identity = new CodeIdentity(name.Name ?? "", statedVersion ?? $"{name.Version}", hash);
    }

    /// <summary>The file that it was read from.</summary>
    public string Path { get; }

    /// <summary>The bytes of that file.</summary>
    public ReadOnlyMemory<byte> Image { get; }

    /// <summary>The loaded code.</summary>
    public Assembly Assembly { get; }

    /// <summary>Its name, version and hash.</summary>
    public CodeIdentity Identity { get; }

    /// <summary>The libraries beside it that it needs, directly or through each other.</summary>
    public IReadOnlyList<LabAssembly> Dependencies { get; private set; } = [];

    /// <summary>Loads an assembly and the libraries beside it, and checks that all that it uses is there.</summary>
    /// <param name="path">The <c>.dll</c> file.</param>
    /// <param name="loaded">Assemblies that it must share if it needs them, in place of any copies beside it.</param>
    /// <exception cref="InputException">It is no assembly, does not suit this Rig, or lacks a library.</exception>
    public static LabAssembly Load(string path, IReadOnlyList<LabAssembly> loaded)
    {
        var fullPath = System.IO.Path.GetFullPath(path);
        try
        {
            var context = new LabLoadContext(fullPath, loaded);
            var main = context.LoadFile(fullPath);
            if (Compatibility.ProblemOf(main, context) is { } problem)
                throw new InputException(path, problem);
            main.Dependencies = context.LoadDependenciesOf(main);
            return main;
        }
        catch (BadImageFormatException error)
        {
            throw new InputException(path, "it is not a .NET assembly that this computer can run", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidOperationException)
        {
            throw new InputException(path, $"it cannot be read ({error.Message.Trim().TrimEnd('.')})", error);
        }
    }

    /// <summary>Whether an assembly of this name is part of Rig, of .NET or of a package that Rig comes with.</summary>
    public static bool IsPartOfRig(string assemblyName) => HostAssemblies.PathOf(assemblyName) is not null;
}
