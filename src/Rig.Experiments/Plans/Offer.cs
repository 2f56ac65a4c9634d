using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Settings;
using Rig.Experiments.Protocols;
using Rig.Experiments.Scripts;

namespace Rig.Experiments.Plans;

/// <summary>One parameter, described for a list or a form.</summary>
/// <param name="Type"><c>number</c>, <c>integer</c>, <c>flag</c>, <c>choice</c>, <c>point</c>, <c>path</c> or <c>text</c>.</param>
/// <param name="Default">As it would be written in a plan; empty if it may be left out.</param>
public sealed record OfferedParameter(
    string Key,
    string Type,
    bool IsList,
    string Default,
    string Unit,
    string Range,
    IReadOnlyList<string> Choices,
    string Description
)
{
    internal static OfferedParameter Of(Parameter parameter, string value, string prefix = "")
    {
        var type = parameter.ItemType ?? parameter.PlainType;
        var name =
            type == typeof(double) ? "number"
            : type == typeof(int) || type == typeof(long) ? "integer"
            : type == typeof(bool) ? "flag"
            : type.IsEnum ? "choice"
            : type == typeof(PointUm) ? "point"
            : parameter.Rules.IsPath ? "path"
            : "text";
        return new(
            prefix + parameter.Key,
            name,
            parameter.ItemType is not null,
            value,
            parameter.Unit,
            parameter.Range,
            parameter.Choices,
            parameter.Rules.Description
        );
    }
}

/// <summary>Something that can be run, described for a list or a form.</summary>
/// <param name="Kind"><c>protocol</c>, <c>plan</c> or <c>script</c>.</param>
public sealed record Offer(string Name, string Kind, string Description, IReadOnlyList<OfferedParameter> Parameters)
{
    public static Offer Of(CatalogueEntry entry) =>
        new(
            entry.Name,
            "protocol",
            entry.Description,
            [
                .. entry.Parameters.Select(parameter =>
                    OfferedParameter.Of(parameter, Parameter.Format(parameter.ValueIn(entry.Defaults)))
                ),
            ]
        );

    /// <summary>Describes a plan or a script in full, which for a script means compiling it.</summary>
    public static Offer Read(string path)
    {
        var none = new SettingTable(path);
        if (!IsScript(path))
            return Plan.Read(path, none).Offer;
        var script = Script.Read(path, none);
        return new Offer(
            script.Name,
            "script",
            script.Description,
            [
                .. script.Parameters.Select(parameter =>
                    OfferedParameter.Of(parameter, Parameter.Format(script.Defaults[parameter.Key]))
                ),
            ]
        );
    }

    /// <summary>Names a plan or a script quickly, without its parameters. A broken file gives its error as its description.</summary>
    public static Offer Skim(string path)
    {
        Offer Named(string description) =>
            new(Path.GetFileNameWithoutExtension(path), IsScript(path) ? "script" : "plan", description, []);
        try
        {
            return Named(
                IsScript(path)
                    ? TextFile
                        .Read(path)
                        .Split('\n')
                        .FirstOrDefault(line => line.StartsWith("//", StringComparison.Ordinal), "")
                        .Trim('/', ' ')
                    : $"{Toml.Read(path)["description"]?.Value}"
            );
        }
        catch (InputException error)
        {
            return Named(error.Message);
        }
    }

    private static bool IsScript(string path) => InputFile.HasExtension(path, ".csx");
}
