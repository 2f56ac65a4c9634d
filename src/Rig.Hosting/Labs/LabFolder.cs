using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Plugins;
using Rig.Core.Settings;

namespace Rig.Hosting;

/// <summary>
/// A lab's own folder, with its <c>rig-configs/</c>, <c>stimuli/</c> and <c>plugins/</c>. Any of them may be missing. A
/// name finds the lab's file before the one that comes with Rig.
/// </summary>
public sealed class LabFolder
{
    /// <summary>The name of the folder that has one folder for each plug-in.</summary>
    public const string PluginsFolder = "plugins";

    private LabFolder(string root, Registry registry)
    {
        Root = root;
        Registry = registry;
    }

    /// <summary>The working folder, with none of its plug-ins loaded.</summary>
    public static LabFolder WithoutPlugins { get; } = new(root: "", Shipped.Registry);

    /// <summary>Where it is; empty for the working folder.</summary>
    public string Root { get; }

    /// <summary>Rig's own components and those of the lab's plug-ins.</summary>
    public Registry Registry { get; }

    /// <summary>The lab's plans and scripts and then Rig's, with one file for each name, in order of name.</summary>
    public IEnumerable<string> StimulusFiles => FilesIn(Shipped.Stimuli);

    /// <summary>Loads a lab's plug-ins. One that cannot be loaded is left out, and stops nothing else.</summary>
    /// <param name="path">The lab's folder; empty for the working folder.</param>
    /// <param name="tell">Told of each plug-in that failed, or that was built before its source last changed.</param>
    /// <exception cref="InputException">There is no such folder.</exception>
    public static LabFolder Open(string path, Action<string> tell)
    {
        if (path.Length > 0 && !Directory.Exists(path))
            throw new InputException(path, "there is no such folder");

        var registry = PluginLoader.LoadAll(Path.Combine(path, PluginsFolder), Shipped.Registry, tell);
        return new LabFolder(path, registry);
    }

    /// <summary>The path of a rig file, given that path or the file's name.</summary>
    /// <exception cref="InputException">There is no such rig.</exception>
    public string FindRig(string nameOrPath) =>
        Find(Shipped.Rigs, nameOrPath) ?? throw NotFound(nameOrPath, "rig", NamesIn(Shipped.Rigs), hint: "");

    /// <summary>The path of a plan or a script, given that path or the file's name.</summary>
    /// <exception cref="InputException">There is none. The message may suggest a protocol's name too.</exception>
    public string FindStimulus(string nameOrPath)
    {
        if (Find(Shipped.Stimuli, nameOrPath) is { } path)
            return path;

        var protocols = Registry.All(ComponentKind.Protocol).Select(protocol => protocol.Name);
        var names = NamesIn(Shipped.Stimuli).Concat(protocols);
        throw NotFound(nameOrPath, "protocol, plan or script", names, Registry.FailureHint);
    }

    private static InputException NotFound(string nameOrPath, string what, IEnumerable<string> names, string hint)
    {
        if (Path.HasExtension(nameOrPath))
            return new InputException(nameOrPath, "there is no such file");
        return new InputException(nameOrPath, $"there is no such {what}; {Spelling.Suggest(nameOrPath, names)}{hint}");
    }

    private static bool HasName(string file, string name) =>
        name.Equals(Path.GetFileNameWithoutExtension(file), StringComparison.OrdinalIgnoreCase)
        || name.Equals(Path.GetFileName(file), StringComparison.OrdinalIgnoreCase);

    private string? Find(string collection, string nameOrPath) =>
        File.Exists(nameOrPath) ? nameOrPath : FilesIn(collection).FirstOrDefault(file => HasName(file, nameOrPath));

    private IEnumerable<string> NamesIn(string collection) =>
        FilesIn(collection).Select(file => Path.GetFileNameWithoutExtension(file));

    private IEnumerable<string> FilesIn(string collection)
    {
        // A lab that is named from elsewhere comes first, and the working folder's files can still be found.
        string[] folders = [Path.Combine(Root, collection), collection, Shipped.Folder(collection)];
        return folders
            .Where(Directory.Exists)
            .SelectMany(Directory.EnumerateFiles)
            .Where(file => InputFile.HasExtension(file, ".toml", ".csx"))
            .DistinctBy(Path.GetFileName)
            .OrderBy(Path.GetFileName, StringComparer.Ordinal);
    }
}
