using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Rig.Core.Settings;

/// <summary>One key that a rig file, protocol or script accepts.</summary>
public sealed record Parameter(string Key, Type Type, ParameterAttribute Rules)
{
    private static readonly ConcurrentDictionary<Type, Parameter[]> Declared = new();

    private static readonly (string Suffix, string Unit)[] Units =
    [
        ("um_per_s", "µm/s"),
        ("um_per_px", "µm/px"),
        ("rstar_per_s", "R*/s"),
        ("uv_per_step", "µV/step"),
        ("um", "µm"),
        ("hz", "Hz"),
        ("ms", "ms"),
        ("s", "s"),
        ("deg", "°"),
        ("px", "px"),
        ("uv", "µV"),
        ("mv", "mV"),
        ("pa", "pA"),
        ("ns", "nS"),
        ("pf", "pF"),
        ("mohm", "MΩ"),
        ("nw", "nW"),
        ("nm", "nm"),
        ("sd", "SD"),
        ("volts", "V"),
        ("days", "days"),
    ];

    public bool IsRequired { get; private init; }

    /// <summary>The type without its question mark.</summary>
    public Type PlainType => Nullable.GetUnderlyingType(Type) ?? Type;

    /// <summary>The type of the items if the value is a list, else null.</summary>
    public Type? ItemType => ItemTypeOf(PlainType);

    public string Unit =>
        PlainType == typeof(PointUm)
            ? "µm"
            : Units.FirstOrDefault(unit => unit.Suffix == Key).Unit ?? SplitUnit(Key).Unit;

    /// <summary>The words that a choice accepts; empty for other types.</summary>
    public IReadOnlyList<string> Choices =>
        (ItemType ?? PlainType) is { IsEnum: true } type ? [.. Enum.GetNames(type).Select(Word)] : [];

    /// <summary>The allowed values in words, such as "from 0 to 1"; empty if there is no limit.</summary>
    public string Range =>
        (double.IsFinite(Rules.Min), double.IsFinite(Rules.Max)) switch
        {
            (true, true) => $"from {Rules.Min} to {Rules.Max}",
            (true, false) => $"at least {Rules.Min}",
            (false, true) => $"at most {Rules.Max}",
            _ => string.Join(", ", Choices),
        };

    internal PropertyInfo? Property { get; private init; }

    public static IReadOnlyList<Parameter> Of(Type type) =>
        Declared.GetOrAdd(type, _ =>
            [
                .. from property in type.GetProperties()
                let rules = property.GetCustomAttribute<ParameterAttribute>()
                where rules is not null
                select new Parameter(KeyOf(property.Name), property.PropertyType, rules)
                {
                    Property = property,
                    IsRequired = property.IsDefined(typeof(RequiredMemberAttribute)),
                },
            ]
        );

    /// <summary>Every key of a settings record with its value, for storing.</summary>
    public static Dictionary<string, object?> Values(object settings) =>
        Of(settings.GetType()).ToDictionary(p => p.Key, p => p.ValueIn(settings));

    /// <summary><c>check_um</c> gives "check" and "µm".</summary>
    public static (string Name, string Unit) SplitUnit(string key) =>
        Units.FirstOrDefault(u =>
            key.Length > u.Suffix.Length + 1 && key.EndsWith('_' + u.Suffix, StringComparison.Ordinal)
        )
            is ({ } suffix, var unit)
            ? (key[..^(suffix.Length + 1)], unit)
            : (key, "");

    public static string KeyOf(string propertyName) => JsonNamingPolicy.SnakeCaseLower.ConvertName(propertyName);

    /// <summary>How a name such as <c>CheckerboardNoise</c> is written in files: <c>checkerboard-noise</c>.</summary>
    public static string Word(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);

    /// <summary>A value as it would be written in a plan.</summary>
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

    public object? ValueIn(object settings) => Property?.GetValue(settings);

    /// <summary>Why this value is not allowed, or null.</summary>
    internal string? Problem(object? value) =>
        value switch
        {
            double
            or int
            or long
                when Convert.ToDouble(value) is var number
                    && !(double.IsFinite(number) && number >= Rules.Min && number <= Rules.Max) =>
                $"{Key} is {value}, but must be {(Range.Length > 0 ? $"{Range} {Unit}".TrimEnd() : "a finite number")}",
            PointUm point when !double.IsFinite(point.X + point.Y) => $"{Key} must be a finite position",
            IEnumerable items when ItemType is not null => items
                .Cast<object>()
                .Select(Problem)
                .FirstOrDefault(cause => cause is not null),
            _ => null,
        };

    internal static Type? ItemTypeOf(Type type) =>
        type.IsArray ? type.GetElementType()
        : type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>)
            ? type.GenericTypeArguments[0]
        : null;
}
