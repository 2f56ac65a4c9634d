using System.Reflection;
using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Cli.Wiring;

/// <summary>Finds rigs and stimuli by name: in the working folder's own collection first, then among those that come with Rig.</summary>
internal static class Shipped
{
    public const string Rigs = "rig-configs";
    public const string Stimuli = "stimuli";

    public static string Version { get; } =
        typeof(Shipped).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public static string Folder(string collection) => Path.Combine(AppContext.BaseDirectory, collection);

    /// <summary>One file for each name.</summary>
    public static IEnumerable<string> Files(string collection) =>
        new[] { collection, Folder(collection) }
            .Where(Directory.Exists)
            .SelectMany(Directory.EnumerateFiles)
            .Where(file => Core.Files.InputFile.HasExtension(file, ".toml", ".csx"))
            .DistinctBy(Path.GetFileName)
            .OrderBy(Path.GetFileName, StringComparer.Ordinal);

    public static string Find(string collection, string nameOrPath, string what, IEnumerable<string>? otherNames = null)
    {
        if (File.Exists(nameOrPath))
            return nameOrPath;
        bool Is(string name) => name.Equals(nameOrPath, StringComparison.OrdinalIgnoreCase);
        if (
            Files(collection)
                .FirstOrDefault(file => Is(Path.GetFileNameWithoutExtension(file)) || Is(Path.GetFileName(file))) is
            { } found
        )
            return found;
        var names = Files(collection).Select(file => Path.GetFileNameWithoutExtension(file)).Concat(otherNames ?? []);
        throw new InputException(
            nameOrPath,
            Path.HasExtension(nameOrPath)
                ? "there is no such file"
                : $"there is no such {what}; {Spelling.Suggest(nameOrPath, names)}"
        );
    }
}
