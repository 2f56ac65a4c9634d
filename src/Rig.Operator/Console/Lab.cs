using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Experiments;
using Rig.Experiments.Analyses;
using Rig.Experiments.Plans;
using Rig.Experiments.Protocols;
using Rig.Experiments.Scripts;
using Rig.Recordings;

namespace Rig.Operator.Console;

/// <summary>What a request asks to run.</summary>
/// <param name="Settings">Each value as it would be typed after <c>--set key=</c>.</param>
internal sealed record Order(string Name, IReadOnlyDictionary<string, string>? Settings, bool Record);

/// <summary>
/// The files that the console may use. Requests name things, and names are only ever matched against what is in these folders,
/// so none can lead outside them.
/// </summary>
/// <param name="folder">Holds <c>stimuli/</c>, and any images that a request names.</param>
/// <param name="shippedStimuli">The plans and scripts that come with Rig.</param>
public sealed class Lab(string folder, string recordings, string shippedStimuli)
{
    private readonly Lock presetsGate = new();

    /// <summary>The protocols that the console offers, and the plug-ins that scripts can use.</summary>
    public Registry Registry { get; init; } = Catalogue.BuiltIn;

    /// <summary>The analyses that the rig file attaches to protocols. Their parameters join those in the forms.</summary>
    public IReadOnlyList<AttachedAnalysis> Analyses { get; init; } = [];

    internal string Recordings => recordings;

    /// <summary>Changes whenever a plan or script is saved, added or removed.</summary>
    internal int StimuliVersion =>
        Stimuli().Aggregate(0, (hash, file) => HashCode.Combine(hash, file, File.GetLastWriteTimeUtc(file)));

    private string PresetsPath => Path.Combine(folder, "presets.json");

    internal IEnumerable<Offer> Offers() =>
        [.. Registry.All(ComponentKind.Protocol).Select(protocol => Offer.Describe(protocol) with { Parameters = [] }), .. Stimuli().Select(Offer.Skim)];

    internal Offer Describe(string name) =>
        (Catalogue.Find(name, Registry) is { } entry ? Offer.Of(entry) : Offer.Read(FileOf(name), Registry)).WithAnalyses(Analyses);

    /// <summary>Checks an order and builds its protocol. An error in a setting has that setting's key as its place.</summary>
    internal (Protocol Protocol, string? File) Load(Order order)
    {
        var paths = (order.Settings?.Count > 0 ? Describe(order.Name).Parameters : [])
            .Where(p => p.Type == "path")
            .Select(p => LastWord(p.Key))
            .ToHashSet();
        var settings = new SettingTable(order.Name);
        foreach (var (key, text) in order.Settings ?? new Dictionary<string, string>())
        {
            var setting = Toml.ReadValue(text ?? "", key, folder);
            if (paths.Contains(LastWord(key)))
                RequireInside(setting);
            settings.Add(key, setting);
        }
        var (analyses, remaining) = AnalysisOverrides.Split(Analyses, settings);
        if (Catalogue.Find(order.Name, Registry) is { } entry)
            return (Sweep.Of(entry, remaining).AnalysedBy(analyses), null);
        var file = FileOf(order.Name);
        if (Script.IsScriptFile(file))
            return (Script.Read(file, remaining, Registry).AnalysedBy(analyses), null);
        return (Plan.Read(file, remaining, Registry).AnalysedBy(analyses), file);
    }

    /// <summary>The names of past recordings, newest first.</summary>
    internal IEnumerable<string> RecordingNames() =>
        !Directory.Exists(recordings)
            ? []
            : Directory
                .EnumerateDirectories(recordings)
                .Where(path => Recording.IsAt(path) && new DirectoryInfo(path).LinkTarget is null)
                .OrderByDescending(path => File.GetLastWriteTimeUtc(new RecordingLayout(path).Metadata))
                .Select(path => Path.GetFileName(path));

    internal string RecordingFolder(string name) =>
        RecordingNames().Contains(name)
            ? Path.Combine(recordings, name)
            : throw new RequestRefused(404, $"There is no recording '{name}'.");

    /// <summary>A free folder whose name says when and what, in letters that every system allows.</summary>
    internal string NewRecordingFolder(string cell, string what)
    {
        var words = string.Concat(
            $"{cell} {what}".Trim().Take(80).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-')
        );
        return OutputFile.FirstFree(Path.Combine(recordings, $"{DateTime.Now:yyyy-MM-dd-HHmmss}-{words}"));
    }

    internal Dictionary<string, Dictionary<string, string>> Presets(string name)
    {
        lock (presetsGate)
            return AllPresets().GetValueOrDefault(name) ?? [];
    }

    internal void SavePreset(string name, string preset, Dictionary<string, string> settings)
    {
        if (preset.Trim().Length is 0 or > 100)
            throw new InputException("preset", "A preset needs a name of at most 100 characters.");
        Load(new Order(name, settings, Record: false));
        lock (presetsGate)
        {
            var all = AllPresets();
            all.TryAdd(name, []);
            all[name][preset.Trim()] = settings;
            var fresh = OutputFile.FirstFree(PresetsPath + ".new");
            JsonFile.Write(fresh, all);
            File.Move(fresh, PresetsPath, overwrite: true);
        }
    }

    private static string LastWord(string key) =>
        key[(key.LastIndexOf('.') + 1)..].Trim().Replace('-', '_').ToLowerInvariant();

    private Dictionary<string, Dictionary<string, Dictionary<string, string>>> AllPresets() =>
        File.Exists(PresetsPath)
            ? JsonFile.Read<Dictionary<string, Dictionary<string, Dictionary<string, string>>>>(PresetsPath)
            : [];

    private IEnumerable<string> Stimuli() =>
        new[] { Path.Combine(folder, "stimuli"), shippedStimuli }
            .Where(Directory.Exists)
            .SelectMany(Directory.EnumerateFiles)
            .Where(file =>
                InputFile.HasExtension(file, ".toml", ".csx")
                && !Path.GetFileName(file).StartsWith('.')
                && new FileInfo(file).LinkTarget is null
            )
            .DistinctBy(Path.GetFileNameWithoutExtension)
            .OrderBy(Path.GetFileName, StringComparer.Ordinal);

    private string FileOf(string name) =>
        Stimuli().FirstOrDefault(file => Path.GetFileNameWithoutExtension(file) == name)
        ?? throw new RequestRefused(404, $"There is no protocol, plan or script '{name}'.");

    private void RequireInside(Setting setting)
    {
        if (setting.Value is IReadOnlyList<Setting> items)
        {
            items.ToList().ForEach(RequireInside);
            return;
        }
        var (root, text) = (
            Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)),
            $"{setting.Value}".Replace('\\', '/')
        );
        var path =
            text.Contains('\0') || text.StartsWith('$')
                ? null
                : Path.TrimEndingDirectorySeparator(Path.GetFullPath(text, root));
        // A link could lead anywhere, so none may lie on the way, or among a folder's files.
        if (
            Directory.Exists(path)
            && path.StartsWith(root, StringComparison.Ordinal)
            && new DirectoryInfo(path).EnumerateFiles().Any(file => file.LinkTarget is not null)
        )
            path = null;
        while (path is not null && path != root)
            path = Path.Exists(path) && new FileInfo(path).LinkTarget is not null ? null : Path.GetDirectoryName(path);
        if (path is null)
            throw setting.Error(
                "the console uses only files inside its own folder, and follows no links; name others in a plan"
            );
    }
}

/// <summary>A request that is sound in itself, but cannot be met.</summary>
internal sealed class RequestRefused(int status, string message) : Exception(message)
{
    public int Status => status;
}
