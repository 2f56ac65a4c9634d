using System.Text;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Plugins;
using Rig.Experiments.Scripts;

namespace Rig.Hosting;

/// <summary>Fills a lab's folder with the files to start from. It never overwrites one.</summary>
/// <remarks>
/// Besides the rigs, calibrations and stimuli, the folder gets a copy of Rig's libraries and their documentation in
/// <c>lib/rig-VERSION/</c>. Plug-ins are compiled against that copy and editors read it, so neither needs the internet,
/// Rig's source, or to know where Rig is installed. At run time the installed libraries are used instead.
/// </remarks>
public sealed class LabSetup
{
    /// <summary>Leaves room for the endings that the names of its source and its analysis get.</summary>
    private const int LongestName = 48;

    // The templates are working files, in which these stand for what is only known here.
    private const string NamePlaceholder = "plugin-name";
    private const string NamespacePlaceholder = "PluginNamespace";
    private const string LibraryPlaceholder = "lib/rig-version";

    private static readonly string LibraryFolder = $"lib/rig-{Shipped.Version.Split('+')[0]}";
    private static readonly string[] PluginSources = ["NoiseSource.cs", "RingFlashes.cs", "EvokedRate.cs"];

    private readonly string root;
    private readonly List<string> written = [];
    private readonly List<string> kept = [];

    private LabSetup(string root) => this.root = root;

    /// <summary>The files that were written, from the lab's folder.</summary>
    public IReadOnlyList<string> Written => written;

    /// <summary>The files that were there already, and were left as they were.</summary>
    public IReadOnlyList<string> Kept => kept;

    /// <summary>Starts a lab's folder, or adds what is missing from one.</summary>
    /// <param name="folder">It is made if need be.</param>
    /// <param name="plugin">If given, the name of a plug-in to start, and of its protocol and its rig.</param>
    /// <exception cref="InputException">That name cannot be used. Nothing has been written.</exception>
    public static LabSetup Create(string folder, string? plugin = null)
    {
        if (plugin is not null)
            RequireUsableName(plugin);

        var setup = new LabSetup(folder);
        setup.AddShippedFiles();
        setup.AddLibraries();
        setup.AddEditorSettings();
        if (plugin is not null)
            setup.AddPlugin(plugin);
        return setup;
    }

    private static void RequireUsableName(string name)
    {
        const string place = "--plugin";
        if (!ComponentRules.IsPlainName(name) || name.Length > LongestName)
            throw new InputException(
                place,
                $"a name has up to {LongestName} letters, digits and hyphens, a letter first"
            );

        string[] shippedFolders = [Shipped.Folder(Shipped.Rigs), Shipped.Folder(Shipped.Stimuli)];
        var shippedFiles = shippedFolders.SelectMany(Directory.GetFiles);
        var isShippedFile = shippedFiles.Any(file =>
            name.Equals(Path.GetFileNameWithoutExtension(file), StringComparison.OrdinalIgnoreCase)
        );
        var isProtocol = Shipped.Registry.Find(ComponentKind.Protocol, name) is not null;
        if (isShippedFile || isProtocol || LabAssembly.IsPartOfRig(name))
            throw new InputException(place, $"something that comes with Rig is named '{name}'; choose another name");
    }

    /// <summary><c>my-lab</c> gives <c>MyLabPlugin</c>, which cannot be a keyword or hide one of Rig's types.</summary>
    private static string NamespaceFor(string name)
    {
        var words = name.Split(['-', '_'], StringSplitOptions.RemoveEmptyEntries);
        return string.Concat(words.Select(word => char.ToUpperInvariant(word[0]) + word[1..])) + "Plugin";
    }

    private static string ReadTemplate(string fileName)
    {
        var resource = typeof(LabSetup).Assembly.GetManifestResourceStream($"templates/{fileName}")!;
        using var reader = new StreamReader(resource);
        return reader.ReadToEnd().Replace(LibraryPlaceholder, LibraryFolder);
    }

    private void AddShippedFiles()
    {
        foreach (var collection in new[] { Shipped.Rigs, Shipped.Calibrations, Shipped.Stimuli })
        {
            foreach (var file in Directory.EnumerateFiles(Shipped.Folder(collection), "*", SearchOption.AllDirectories))
                Add(Path.GetRelativePath(AppContext.BaseDirectory, file), File.ReadAllBytes(file));
        }
    }

    private void AddLibraries()
    {
        foreach (var library in ScriptEnvironment.Libraries)
        {
            string[] files = [library.Location, Path.ChangeExtension(library.Location, ".xml")];
            foreach (var file in files.Where(File.Exists))
                Add($"{LibraryFolder}/{Path.GetFileName(file)}", File.ReadAllBytes(file));
        }
        Add($"{LibraryFolder}/Plugin.props", ReadTemplate("Plugin.props"));
    }

    /// <summary>OmniSharp takes a script's references and imports from a file of the compiler's own flags.</summary>
    private void AddEditorSettings()
    {
        var references = ScriptEnvironment.Libraries.Select(library =>
            $"/r:{LibraryFolder}/{Path.GetFileName(library.Location)}"
        );
        var imports = ScriptEnvironment.Imports.Append(typeof(EditorGlobals).FullName).Select(name => $"/u:{name}");
        Add($"{LibraryFolder}/scripts.rsp", string.Join('\n', references.Concat(imports)) + '\n');
        Add("omnisharp.json", ReadTemplate("omnisharp.json"));
    }

    private void AddPlugin(string name)
    {
        string Filled(string template) =>
            ReadTemplate(template).Replace(NamespacePlaceholder, NamespaceFor(name)).Replace(NamePlaceholder, name);

        var project = $"{LabFolder.PluginsFolder}/{name}";
        Add($"{LabFolder.PluginsFolder}/Directory.Build.props", ReadTemplate("Plugins.Directory.Build.props"));
        Add($"{LabFolder.PluginsFolder}/.gitignore", "bin/\nobj/\n");
        Add($"{project}/{name}.csproj", Filled("project.xml"));
        foreach (var source in PluginSources)
            Add($"{project}/{source}", Filled(source));
        Add($"{Shipped.Rigs}/{name}.toml", Filled("rig.toml"));
    }

    private void Add(string relativePath, string text) => Add(relativePath, Encoding.UTF8.GetBytes(text));

    private void Add(string relativePath, byte[] content)
    {
        var path = Path.Combine(root, relativePath);
        if (Path.Exists(path))
        {
            kept.Add(relativePath);
            return;
        }
        OutputFile.WriteBytes(path, content);
        written.Add(relativePath);
    }
}
