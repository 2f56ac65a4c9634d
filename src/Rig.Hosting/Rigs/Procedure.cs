using Rig.Core.Settings;
using Rig.Experiments;
using Rig.Experiments.Plans;
using Rig.Experiments.Protocols;
using Rig.Experiments.Scripts;

namespace Rig.Hosting;

/// <summary>A plan, a script or a protocol, loaded and ready to run.</summary>
/// <param name="Protocol">What to run.</param>
/// <param name="Files">The plan's file, for the recording to keep. A script holds its own text, so it has none.</param>
public sealed record Procedure(Protocol Protocol, IReadOnlyList<string> Files)
{
    /// <summary>Loads what a command names, and checks its settings.</summary>
    /// <param name="what">A protocol's name, or the name or path of a plan or a script.</param>
    /// <param name="assignments">Settings in the form <c>key=value</c>.</param>
    /// <param name="rig">The rig that it is for, which brings its lab's plug-ins and its own analyses.</param>
    /// <exception cref="Core.InputException">
    /// There is no such thing, or it or a setting has a mistake in it.
    /// </exception>
    public static Procedure Load(string what, IEnumerable<string> assignments, RigFile? rig = null)
    {
        var lab = rig?.Lab ?? LabFolder.WithoutPlugins;
        var (analyses, settings) = AnalysisOverrides.Split(rig?.Analyses ?? [], Toml.ReadAssignments(assignments));

        var loaded = Load(what, settings, lab);
        return loaded with { Protocol = loaded.Protocol.AnalysedBy(analyses) };
    }

    private static Procedure Load(string what, SettingTable settings, LabFolder lab)
    {
        if (!File.Exists(what) && Catalogue.Find(what, lab.Registry) is { } entry)
            return new Procedure(entry.Create(settings), Files: []);

        var path = lab.FindStimulus(what);
        if (Script.IsScriptFile(path))
            return new Procedure(Script.Read(path, settings, lab.Registry), Files: []);
        return new Procedure(Plan.Read(path, settings, lab.Registry), Files: [path]);
    }
}
