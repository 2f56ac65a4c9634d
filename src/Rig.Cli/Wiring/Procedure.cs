using Rig.Core.Files;
using Rig.Core.Settings;
using Rig.Experiments;
using Rig.Experiments.Plans;
using Rig.Experiments.Protocols;
using Rig.Experiments.Scripts;

namespace Rig.Cli.Wiring;

/// <summary>The WHAT of a command, loaded: a plan, a script or a protocol.</summary>
/// <param name="Files">The text files that define it; none for a script, which keeps the text that was compiled.</param>
internal sealed record Procedure(Protocol Protocol, IReadOnlyList<string> Files)
{
    public static Procedure Load(string what, IEnumerable<string> assignments)
    {
        var settings = Toml.ReadAssignments(assignments);
        if (!File.Exists(what) && Catalogue.Find(what) is { } entry)
            return new Procedure(entry.Create(settings), []);
        var path = Shipped.Find(
            Shipped.Stimuli,
            what,
            "protocol, plan or script",
            Catalogue.All.Select(known => known.Name)
        );
        if (!InputFile.HasExtension(path, ".csx"))
            return new Procedure(Plan.Read(path, settings), [path]);
        // Standard output is for results, which the terminal writes through the writer that it already holds.
        Console.SetOut(Console.Error);
        return new Procedure(Script.Read(path, settings), []);
    }
}
