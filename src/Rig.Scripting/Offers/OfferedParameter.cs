using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Plans;

/// <summary>One parameter, described for <c>rig list</c> or a form.</summary>
/// <param name="Key">What to write before the <c>=</c>.</param>
/// <param name="Type">
/// <c>number</c>, <c>integer</c>, <c>flag</c>, <c>choice</c>, <c>point</c>, <c>path</c> or <c>text</c>.
/// </param>
/// <param name="IsList">It takes a list of values of that type.</param>
/// <param name="Default">As it would be written in a plan; empty if it has none.</param>
/// <param name="Unit">Such as <c>µm</c>; empty if it has none.</param>
/// <param name="Range">The allowed values in words; empty if there is no limit.</param>
/// <param name="Choices">The words that a choice accepts.</param>
/// <param name="Description">What it means, in a sentence.</param>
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
    /// <summary>Describes a parameter.</summary>
    /// <param name="parameter">Its declaration.</param>
    /// <param name="value">The value to show as its default.</param>
    /// <param name="prefix">Goes before its key, to say which step or analysis it belongs to.</param>
    internal static OfferedParameter Of(Parameter parameter, string value, string prefix = "") =>
        new(
            prefix + parameter.Key,
            TypeNameOf(parameter),
            IsList: parameter.ItemType is not null,
            value,
            parameter.Unit,
            parameter.Range,
            parameter.Choices,
            parameter.Rules.Description
        );

    /// <summary>Describes every parameter of a record of settings, with the values that it has.</summary>
    internal static List<OfferedParameter> AllOf(object settings, string prefix = "") =>
        [
            .. Parameter
                .Of(settings.GetType())
                .Select(parameter => Of(parameter, DefaultOf(parameter, settings), prefix)),
        ];

    private static string DefaultOf(Parameter parameter, object settings)
    {
        // A key that must be given, or that is a table of further keys, has no default to show.
        var value = parameter.ValueIn(settings);
        var isTable = Parameter.Of(parameter.ItemType ?? parameter.PlainType).Count > 0;
        return parameter.IsRequired || isTable ? "" : Parameter.Format(value);
    }

    private static string TypeNameOf(Parameter parameter)
    {
        var type = parameter.ItemType ?? parameter.PlainType;
        if (type == typeof(double))
            return "number";
        if (type == typeof(int) || type == typeof(long))
            return "integer";
        if (type == typeof(bool))
            return "flag";
        if (type.IsEnum)
            return "choice";
        if (type == typeof(PointUm))
            return "point";
        return parameter.Rules.IsPath ? "path" : "text";
    }
}
