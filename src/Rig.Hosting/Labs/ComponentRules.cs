using System.Reflection;
using System.Text.RegularExpressions;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Devices;
using Rig.Experiments;
using Rig.Experiments.Analyses;
using Rig.Recordings.Export;

namespace Rig.Hosting;

/// <summary>
/// Finds the mistakes in a plug-in that the compiler cannot, so that they are told when it is loaded and not when it is
/// first used.
/// </summary>
internal static partial class ComponentRules
{
    private static readonly Type[] ValueTypes =
    [
        typeof(double),
        typeof(int),
        typeof(long),
        typeof(bool),
        typeof(string),
        typeof(PointUm),
    ];

    /// <summary>Checks every type of a plug-in that has a <see cref="ComponentAttribute"/>.</summary>
    /// <exception cref="InputException">One of them cannot be used as it is declared.</exception>
    public static void Check(Assembly plugin)
    {
        foreach (var type in plugin.GetTypes())
        {
            foreach (var about in type.GetCustomAttributes<ComponentAttribute>())
            {
                if (ProblemOf(type, about) is { } problem)
                    throw new InputException(type.Name, $"its {Parameter.Format(about.Kind)} {type.Name} {problem}");
            }
        }
    }

    /// <summary>Whether a name can be typed in a command, and used as a file's name on any system.</summary>
    public static bool IsPlainName(string name) => PlainName().IsMatch(name);

    private static string? ProblemOf(Type type, ComponentAttribute about)
    {
        var contract = ContractOf(about.Kind);
        if (!IsPlainName(about.Name))
            return $"has the name \"{about.Name}\", which must be a letter and then letters, digits and hyphens";
        if (!type.IsVisible)
            return "must be public";
        if (!type.IsAssignableTo(contract.Type))
            return $"must derive from {contract.Name}";
        if (type.IsAbstract || type.ContainsGenericParameters || type.GetConstructor(Type.EmptyTypes) is null)
            return "must have a public constructor with no arguments";

        // Its defaults are read for every list and form, so its constructor must work.
        Activator.CreateInstance(type);
        return ParameterProblem(type, ReservedKeysOf(about.Kind), depth: 0);
    }

    private static (Type Type, string Name) ContractOf(ComponentKind kind) =>
        kind switch
        {
            ComponentKind.Protocol => (typeof(Protocol), "Protocol<TResult>"),
            ComponentKind.Source => (typeof(IDeviceSettings), nameof(IDeviceSettings)),
            ComponentKind.Equipment => (typeof(IEquipmentSettings<IEquipment>), "IEquipmentSettings<T>"),
            ComponentKind.Analysis => (typeof(IAnalysis), nameof(IAnalysis)),
            _ => (typeof(IExporter), nameof(IExporter)),
        };

    /// <summary>The keys that Rig itself reads from the table in which a component's settings are written.</summary>
    private static string[] ReservedKeysOf(ComponentKind kind) =>
        kind switch
        {
            ComponentKind.Protocol => ["protocol", "name"],
            ComponentKind.Source => ["kind"],
            ComponentKind.Equipment => ["kind", "name"],
            ComponentKind.Analysis => ["kind", "protocols"],
            _ => [],
        };

    private static string? ParameterProblem(Type settings, string[] reservedKeys, int depth)
    {
        // A record that holds one of its own type would otherwise be followed for ever.
        const int deepestTable = 4;

        var members = settings.GetMembers(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);
        foreach (var member in members.Where(member => member.IsDefined(typeof(ParameterAttribute))))
        {
            if (member is not PropertyInfo { GetMethod.IsPublic: true, SetMethod.IsPublic: true })
                return $"has [Parameter] on {member.Name}, which must be a public property with get and init";
        }

        foreach (var parameter in Parameter.Of(settings))
        {
            var valueType = parameter.ItemType ?? parameter.PlainType;
            if (reservedKeys.Contains(parameter.Key))
                return $"has a parameter '{parameter.Key}', and Rig uses that key itself";
            if (valueType.IsEnum || ValueTypes.Contains(valueType))
                continue;

            var isTable = Parameter.Of(valueType).Count > 0 && depth < deepestTable;
            if (!isTable)
            {
                return $"has a parameter '{parameter.Key}' of the type {valueType.Name}; use double, int, long, bool, "
                    + "string, PointUm, an enum, a record of parameters, or an array of one of these";
            }
            if (ParameterProblem(valueType, reservedKeys: [], depth + 1) is { } problem)
                return problem;
        }
        return null;
    }

    [GeneratedRegex(@"\A[A-Za-z][A-Za-z0-9_-]{0,63}\z")]
    private static partial Regex PlainName();
}
