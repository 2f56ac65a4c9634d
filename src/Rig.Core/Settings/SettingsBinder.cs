using System.Globalization;

namespace Rig.Core.Settings;

/// <summary>Turns settings into records, refusing unknown keys, wrong types, impossible values and missing files.</summary>
public static class SettingsBinder
{
    /// <summary>Binds a table; an absent one gives the defaults.</summary>
    public static T Bind<T>(SettingTable? table) => (T)Bind(typeof(T), table ?? new SettingTable(typeof(T).Name));

    public static object Bind(Type type, SettingTable table)
    {
        var parameters = Parameter.Of(type);
        RequireKnownKeys(table, [.. parameters.Select(p => p.Key)]);
        var result = Activator.CreateInstance(type, nonPublic: true)!;
        foreach (var parameter in parameters)
        {
            if (table[parameter.Key] is { } setting)
                parameter.Property!.SetValue(result, Convert(parameter, setting));
            else if (parameter.IsRequired)
                throw new InputException(table.Place, $"'{parameter.Key}' is missing: {parameter.Rules.Description}");
        }
        foreach (var (property, cause) in (result as ICheckedSettings)?.Problems() ?? [])
            throw new InputException(table[Parameter.KeyOf(property)]?.Place ?? table.Place, cause);
        return result;
    }

    public static void RequireKnownKeys(SettingTable table, IReadOnlyCollection<string> known)
    {
        foreach (var (key, setting) in table.Where(entry => !known.Contains(entry.Key)))
            throw setting.Error($"unknown key '{key}'; {Spelling.Suggest(key, known)}");
    }

    /// <summary>Applies the same rules to a record that a script has built.</summary>
    public static void Validate(object settings, string place)
    {
        var cause = Parameter
            .Of(settings.GetType())
            .Select(p => p.Problem(p.ValueIn(settings)))
            .FirstOrDefault(c => c is not null)
            ?? (settings as ICheckedSettings)?.Problems().FirstOrDefault().Cause;
        if (cause is not null)
            throw new InputException(place, cause);
    }

    public static object Convert(Parameter parameter, Setting setting)
    {
        var value = Convert(parameter, parameter.PlainType, setting);
        return parameter.Problem(value) is { } cause ? throw setting.Error(cause) : value;
    }

    private static object Convert(Parameter parameter, Type type, Setting setting)
    {
        InputException Needs(string what) => setting.Error($"{parameter.Key} is {setting}, but must be {what}");

        if (Parameter.ItemTypeOf(type) is { } itemType)
        {
            var items = setting.Value as IReadOnlyList<Setting> ?? [setting];
            var array = Array.CreateInstance(itemType, items.Count);
            for (var i = 0; i < items.Count; i++)
                array.SetValue(Convert(parameter, itemType, items[i]), i);
            return items.Count > 0 ? array : throw Needs("a list with something in it");
        }
        if (type == typeof(double))
            return Number(setting)
                ?? throw Needs($"a number{(parameter.Unit.Length > 0 ? $", in {parameter.Unit}" : "")}");
        if (type == typeof(long))
            return Whole(setting) ?? throw Needs("a whole number");
        if (type == typeof(int))
            return Whole(setting) is >= int.MinValue and <= int.MaxValue and var whole
                ? (int)whole
                : throw Needs($"a whole number {parameter.Range}".TrimEnd());
        if (type == typeof(bool))
            return bool.TryParse($"{setting.Value}", out var flag) ? flag : throw Needs("true or false");
        if (type == typeof(PointUm))
            return
                setting.Value is IReadOnlyList<Setting> and [var a, var b] && (Number(a), Number(b)) is ({ } x, { } y)
                ? new PointUm(x, y)
                : throw Needs("[x, y] in µm");
        if (type == typeof(string) || type.IsEnum)
        {
            var text = setting.Value is SettingTable or IReadOnlyList<Setting>
                ? throw Needs("text")
                : $"{setting.Value}";
            return type.IsEnum ? Choice(parameter, type, setting, text)
                : parameter.Rules.IsPath ? ExistingPath(parameter, setting, text)
                : text;
        }
        var table = setting.Value as SettingTable ?? throw Needs("a table");
        return type == typeof(SettingTable) ? table : Bind(type, table);
    }

    private static double? Number(Setting setting) =>
        setting.Value switch
        {
            double real => real,
            long whole => whole,
            string text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var parsed) =>
                parsed,
            _ => null,
        };

    private static long? Whole(Setting setting) =>
        setting.Value as long?
        ?? (Number(setting) is { } real && double.IsInteger(real) && Math.Abs(real) < 9e15 ? (long)real : null);

    private static object Choice(Parameter parameter, Type type, Setting setting, string text)
    {
        var letters = SettingTable.Normalise(text).Replace("_", "").Replace(" ", "");
        return
            Enum.GetNames(type).FirstOrDefault(name => name.Equals(letters, StringComparison.OrdinalIgnoreCase))
                is { } known
            ? Enum.Parse(type, known)
            : throw setting.Error($"{parameter.Key} cannot be {setting}; {Spelling.Suggest(text, parameter.Choices)}");
    }

    private static string ExistingPath(Parameter parameter, Setting setting, string text)
    {
        var path =
            text.Length == 0 || text.Contains('\0') ? "" : Path.GetFullPath(text.Replace('\\', '/'), setting.Folder);
        return Path.Exists(path)
            ? path
            : throw setting.Error($"{parameter.Key} names {setting}, but there is no such file or folder ({path})");
    }
}
