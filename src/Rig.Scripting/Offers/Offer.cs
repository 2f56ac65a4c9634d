using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Experiments.Scripts;

namespace Rig.Experiments.Plans;

/// <summary>Something that can be asked for by name, described for <c>rig list</c> or the console's form.</summary>
/// <param name="Name">The name to ask for.</param>
/// <param name="Kind">
/// <c>protocol</c>, <c>plan</c> or <c>script</c> for what can be run, and otherwise a <see cref="ComponentKind"/>.
/// </param>
/// <param name="Description">One line on what it does.</param>
/// <param name="Parameters">The keys that it accepts.</param>
public sealed record Offer(string Name, string Kind, string Description, IReadOnlyList<OfferedParameter> Parameters)
{
    /// <summary>Describes a protocol.</summary>
    public static Offer Of(CatalogueEntry entry) =>
        new(entry.Name, "protocol", entry.Description, OfferedParameter.AllOf(entry.Defaults));

    /// <summary>Describes a protocol, a driver, an analysis or an exporter.</summary>
    public static Offer Describe(Component component)
    {
        var parameters = OfferedParameter.AllOf(component.Defaults);
        return new Offer(component.Name, Parameter.Format(component.Kind), component.Description, parameters);
    }

    /// <summary>Describes a plan or a script that uses no plug-in.</summary>
    public static Offer Read(string path) => Read(path, Catalogue.BuiltIn);

    /// <summary>Describes a plan or a script in full, which for a script means compiling it.</summary>
    /// <param name="path">A <c>.toml</c> or <c>.csx</c> file.</param>
    /// <param name="registry">The protocols and plug-ins that it may use.</param>
    public static Offer Read(string path, Registry registry)
    {
        var noOverrides = new SettingTable(path);
        if (Script.IsScriptFile(path))
            return OfScript(Script.Read(path, noOverrides, registry));
        return OfPlan(Plan.Read(path, noOverrides, registry));
    }

    /// <summary>
    /// Names a plan or a script quickly, without its parameters. A broken file gives its error as its description.
    /// </summary>
    public static Offer Skim(string path)
    {
        var name = Path.GetFileNameWithoutExtension(path);
        var kind = Script.IsScriptFile(path) ? "script" : "plan";
        return new Offer(name, kind, DescriptionIn(path), []);
    }

    /// <summary>
    /// A copy that also has the parameters of the analyses that would run after it, under keys such as
    /// <c>latency.window_ms</c>.
    /// </summary>
    public Offer WithAnalyses(IEnumerable<AttachedAnalysis> analyses)
    {
        // A plan or a script may run any protocol.
        var applying = analyses.Where(attached => Kind != "protocol" || attached.AppliesTo(Name));
        var added = applying.SelectMany(attached => OfferedParameter.AllOf(attached.Analysis, $"{attached.Name}."));
        return this with { Parameters = [.. Parameters.Concat(added).DistinctBy(parameter => parameter.Key)] };
    }

    private static Offer OfScript(Script script)
    {
        var parameters = script.Parameters.Select(parameter =>
            OfferedParameter.Of(parameter, Parameter.Format(script.Defaults[parameter.Key]))
        );
        return new Offer(script.Name, "script", script.Description, [.. parameters]);
    }

    private static Offer OfPlan(Plan plan)
    {
        var parameters = new List<OfferedParameter>();
        foreach (var step in plan.Steps)
        {
            var defaults = step.Entry.Defaults;
            foreach (var parameter in step.Entry.Parameters)
            {
                var written = step.Settings[parameter.Key]?.ToString().Trim('"');
                var value = written ?? Parameter.Format(parameter.ValueIn(defaults));
                parameters.Add(OfferedParameter.Of(parameter, value, prefix: $"{step.Name}."));
            }
        }
        return new Offer(plan.Name, "plan", plan.Description, parameters);
    }

    private static string DescriptionIn(string path)
    {
        try
        {
            if (Script.IsScriptFile(path))
                return ScriptSources.FirstComment(TextFile.Read(path));
            return $"{Toml.Read(path)["description"]?.Value}";
        }
        catch (InputException error)
        {
            return error.Message;
        }
    }
}
