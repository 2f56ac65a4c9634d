using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Rig.Core.Settings;

/// <summary>One key that a rig file, protocol or script accepts.</summary>
/// <remarks>
/// <see cref="Of"/> makes one for each property marked with <see cref="ParameterAttribute"/>. The checking of files,
/// <c>rig list</c>, the console's forms and the stored metadata all work from that one declaration.
/// </remarks>
/// <param name="Key">The key as it is written in files, such as <c>check_um</c>.</param>
/// <param name="Type">The value's declared type, which may be nullable or a list.</param>
/// <param name="Rules">The key's description and the limits of its value.</param>
public sealed record Parameter(string Key, Type Type, ParameterAttribute Rules)
{
    private static readonly ConcurrentDictionary<Type, Parameter[]> ParametersByType = new();

    /// <summary>Whether the key must be written, because its property is <c>required</c>.</summary>
    public bool IsRequired { get; private init; }

    /// <summary>The type without its question mark: <c>double</c> for <c>double?</c>.</summary>
    public Type PlainType => Nullable.GetUnderlyingType(Type) ?? Type;

    /// <summary>The type of the items if the value is a list; otherwise null.</summary>
    public Type? ItemType => ItemTypeOf(PlainType);

    /// <summary>The value's unit as it is shown to users, such as "µm"; empty if it has none.</summary>
    /// <remarks>
    /// A <see cref="PointUm"/> is always in µm. Any other unit comes from the key's ending, which is one of
    /// <c>um_per_s</c>, <c>um_per_px</c>, <c>rstar_per_s</c>, <c>uv_per_step</c>, <c>um</c>, <c>hz</c>, <c>ms</c>,
    /// <c>s</c>, <c>deg</c>, <c>px</c>, <c>uv</c>, <c>mv</c>, <c>pa</c>, <c>ns</c> (nanosiemens), <c>pf</c>,
    /// <c>mohm</c>, <c>nw</c>, <c>nm</c>, <c>sd</c>, <c>volts</c> and <c>days</c>.
    /// </remarks>
    public string Unit
    {
        get
        {
            if (PlainType == typeof(PointUm))
                return "µm";

            // A key such as um_per_px is nothing but its unit.
            var wholeKey = UnitSuffix.All.FirstOrDefault(suffix => suffix.Ending == Key);
            return wholeKey?.Symbol ?? SplitUnit(Key).Unit;
        }
    }

    /// <summary>The words that an enum, or a list of enums, accepts; empty for other types.</summary>
    public IReadOnlyList<string> Choices
    {
        get
        {
            var valueType = ItemType ?? PlainType;
            if (!valueType.IsEnum)
                return [];
            return [.. Enum.GetNames(valueType).Select(Word)];
        }
    }

    /// <summary>The allowed values in words, such as "from 0 to 1" or "even, odd"; empty if any will do.</summary>
    public string Range
    {
        get
        {
            var hasMin = double.IsFinite(Rules.Min);
            var hasMax = double.IsFinite(Rules.Max);
            if (hasMin && hasMax)
                return $"from {Rules.Min} to {Rules.Max}";
            if (hasMin)
                return $"at least {Rules.Min}";
            if (hasMax)
                return $"at most {Rules.Max}";
            return string.Join(", ", Choices);
        }
    }

    /// <summary>The property that holds the value; null unless the parameter came from <see cref="Of"/>.</summary>
    internal PropertyInfo? Property { get; private init; }

    /// <summary>The parameters of a settings record, inherited ones included, in the order of its properties.</summary>
    public static IReadOnlyList<Parameter> Of(Type type) => ParametersByType.GetOrAdd(type, FindParameters);

    /// <summary>Every key of a settings record with its value, defaults included, for storing.</summary>
    public static Dictionary<string, object?> Values(object settings)
    {
        var parameters = Of(settings.GetType());
        return parameters.ToDictionary(parameter => parameter.Key, parameter => parameter.ValueIn(settings));
    }

    /// <summary>Splits a key into its name and its unit: <c>check_um</c> gives "check" and "µm".</summary>
    /// <returns>The whole key and an empty unit if the key does not end in a known unit.</returns>
    public static (string Name, string Unit) SplitUnit(string key)
    {
        foreach (var suffix in UnitSuffix.All)
        {
            var ending = '_' + suffix.Ending;
            if (key.Length > ending.Length && key.EndsWith(ending, StringComparison.Ordinal))
                return (key[..^ending.Length], suffix.Symbol);
        }
        return (key, "");
    }

    /// <summary>The key for a property's name: <c>CheckUm</c> gives <c>check_um</c>.</summary>
    public static string KeyOf(string propertyName) => JsonNamingPolicy.SnakeCaseLower.ConvertName(propertyName);

    /// <summary>
    /// How the name of a type or of an enum value is written in files: <c>CheckerboardNoise</c> gives
    /// <c>checkerboard-noise</c>.
    /// </summary>
    public static string Word(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);

    /// <summary>A value as it would be written in a plan, but with no quotes around text. Null gives "".</summary>
    public static string Format(object? value) =>
        value switch
        {
            null => "",
            bool flag => flag ? "true" : "false",
            string text => text,
            Enum choice => Word(choice.ToString()),
            PointUm point => $"[{point.X}, {point.Y}]",
            IEnumerable items => $"[{string.Join(", ", items.Cast<object>().Select(Format))}]",
            _ => $"{value}",
        };

    /// <summary>This parameter's value in a settings record; null if it did not come from <see cref="Of"/>.</summary>
    /// <param name="settings">A record of the type that declares the parameter.</param>
    public object? ValueIn(object settings) => Property?.GetValue(settings);

    /// <summary>Why a value is not allowed; null if it is.</summary>
    internal string? Problem(object? value) =>
        value switch
        {
            double or int or long => NumberProblem(value),
            PointUm point when !double.IsFinite(point.X + point.Y) => $"{Key} must be a finite position",
            IEnumerable items when ItemType is not null => FirstItemProblem(items),
            _ => null,
        };

    /// <summary>The item type of an array or an <see cref="IReadOnlyList{T}"/>; null for any other type.</summary>
    internal static Type? ItemTypeOf(Type type)
    {
        if (type.IsArray)
            return type.GetElementType();

        var isList = type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>);
        return isList ? type.GenericTypeArguments[0] : null;
    }

    private static Parameter[] FindParameters(Type type)
    {
        var parameters = new List<Parameter>();
        foreach (var property in type.GetProperties())
        {
            var rules = property.GetCustomAttribute<ParameterAttribute>();
            if (rules is null)
                continue;

            var parameter = new Parameter(KeyOf(property.Name), property.PropertyType, rules)
            {
                Property = property,
                IsRequired = property.IsDefined(typeof(RequiredMemberAttribute)),
            };
            parameters.Add(parameter);
        }
        return [.. parameters];
    }

    private string? NumberProblem(object value)
    {
        var number = Convert.ToDouble(value);
        if (double.IsFinite(number) && number >= Rules.Min && number <= Rules.Max)
            return null;

        var allowed = Range.Length > 0 ? $"{Range} {Unit}".TrimEnd() : "a finite number";
        return $"{Key} is {value}, but must be {allowed}";
    }

    private string? FirstItemProblem(IEnumerable items)
    {
        foreach (var item in items)
        {
            if (Problem(item) is { } cause)
                return cause;
        }
        return null;
    }
}
