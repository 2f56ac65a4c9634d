using Rig.Core;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Experiments;
using Rig.Experiments.Analyses;
using Rig.Experiments.Plans;
using Rig.Experiments.Protocols;
using Rig.Experiments.Scripts;

namespace Rig.Operator.Console;

/// <summary>The files and the plug-ins that the console may use.</summary>
/// <remarks>
/// A request names a plan, a script or a recording, and that name is only ever compared with what these folders hold.
/// No name can therefore lead outside them. A setting that is a path must lie inside the lab's folder.
/// </remarks>
/// <param name="folder">
/// The lab's folder. It holds <c>stimuli/</c>, <c>presets.json</c>, and any images that a request names.
/// </param>
/// <param name="recordings">The folder in which each recording gets a folder of its own.</param>
/// <param name="shippedStimuli">The folder of the plans and scripts that come with Rig.</param>
public sealed class Lab(string folder, string recordings, string shippedStimuli)
{
    private const int LongestPresetName = 100;

    private readonly PresetFile presets = new(Path.Combine(folder, "presets.json"));

    /// <summary>The protocols that the console offers, and the plug-ins that scripts can use.</summary>
    public Registry Registry { get; init; } = Catalogue.BuiltIn;

    /// <summary>The analyses that the rig file attaches to protocols. Their parameters join those in forms.</summary>
    public IReadOnlyList<AttachedAnalysis> Analyses { get; init; } = [];

    internal RecordingFolders Recordings { get; } = new(recordings);

    internal StimulusFiles Stimuli { get; } = new(Path.Combine(folder, "stimuli"), shippedStimuli);

    /// <summary>Lists every protocol, plan and script, without their parameters.</summary>
    internal List<Offer> Offers()
    {
        var offers = new List<Offer>();
        foreach (var protocol in Registry.All(ComponentKind.Protocol))
            offers.Add(Offer.Describe(protocol) with { Parameters = [] });
        foreach (var path in Stimuli.Paths())
            offers.Add(Offer.Skim(path));
        return offers;
    }

    /// <summary>Describes a protocol, a plan or a script, with its parameters and those of its analyses.</summary>
    internal Offer Describe(string name)
    {
        var entry = Catalogue.Find(name, Registry);
        var offer = entry is null ? Offer.Read(Stimuli.PathOf(name), Registry) : Offer.Of(entry);
        return offer.WithAnalyses(Analyses);
    }

    /// <summary>Checks a request's settings, and builds its protocol with the rig file's analyses attached.</summary>
    /// <exception cref="InputException">A setting is wrong. The error has that setting's key as its place.</exception>
    internal LoadedProtocol Load(RunRequest request)
    {
        var (analyses, settings) = AnalysisOverrides.Split(Analyses, ReadSettings(request));
        if (Catalogue.Find(request.Name, Registry) is { } entry)
            return new LoadedProtocol(Sweep.Of(entry, settings).AnalysedBy(analyses), PlanPath: null);

        var path = Stimuli.PathOf(request.Name);
        if (Script.IsScriptFile(path))
            return new LoadedProtocol(Script.Read(path, settings, Registry).AnalysedBy(analyses), PlanPath: null);
        return new LoadedProtocol(Plan.Read(path, settings, Registry).AnalysedBy(analyses), path);
    }

    /// <summary>The saved settings of a protocol, a plan or a script, by the name of each preset.</summary>
    internal Dictionary<string, Dictionary<string, string>> PresetsOf(string name) =>
        OwnFiles.Use(() => presets.Of(name));

    /// <summary>Saves settings as a preset of a protocol, a plan or a script, if they are valid for it.</summary>
    internal void SavePreset(string name, string preset, Dictionary<string, string> settings)
    {
        var presetName = preset.Trim();
        if (presetName.Length is 0 or > LongestPresetName)
            throw new InputException("preset", $"A preset needs a name of at most {LongestPresetName} characters.");

        // Loading throws if a setting is wrong.
        Load(new RunRequest(name, settings, Record: false));
        OwnFiles.Use(() => presets.Save(name, presetName, settings));
    }

    /// <summary>A key without the name of its step or analysis, and spelt in one way however it was typed.</summary>
    private static string BareKey(string key)
    {
        var afterLastDot = key[(key.LastIndexOf('.') + 1)..];
        return afterLastDot.Trim().Replace('-', '_').ToLowerInvariant();
    }

    private SettingTable ReadSettings(RunRequest request)
    {
        // Describing a script compiles it, which is worth avoiding when there is nothing to check.
        var settings = new SettingTable(request.Name);
        if (request.Settings.Count == 0)
            return settings;

        var pathParameters = Describe(request.Name).Parameters.Where(parameter => parameter.Type == "path");
        var pathKeys = pathParameters.Select(parameter => BareKey(parameter.Key)).ToHashSet();
        foreach (var (key, text) in request.Settings)
        {
            var setting = Toml.ReadValue(text ?? "", key, folder);
            if (pathKeys.Contains(BareKey(key)))
                PathCheck.RequireInside(folder, setting);
            settings.Add(key, setting);
        }
        return settings;
    }
}

/// <summary>A protocol, a plan or a script that has its settings and is ready to run.</summary>
/// <param name="Protocol">What to run.</param>
/// <param name="PlanPath">The file of a plan, of which the recording keeps a copy. Null for anything else.</param>
internal sealed record LoadedProtocol(Protocol Protocol, string? PlanPath);
