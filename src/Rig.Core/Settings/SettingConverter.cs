using System.Globalization;

namespace Rig.Core.Settings;

/// <summary>Converts one written value to a type, or throws an error that says what should have been written.</summary>
/// <remarks>It leaves ranges to <see cref="SettingsBinder.Convert"/>, which also lists the accepted forms.</remarks>
/// <param name="parameter">The key whose value it is.</param>
/// <param name="setting">The key's whole value, or one item of its list.</param>
internal sealed class SettingConverter(Parameter parameter, Setting setting)
{
    // Just under 2⁵³, beyond which a double cannot hold every whole number.
    private const double MaxExactInteger = 9e15;

    /// <summary>The value as this type, which must not be nullable.</summary>
    public object ConvertTo(Type type)
    {
        if (Parameter.ItemTypeOf(type) is { } itemType)
            return ToArray(itemType);
        if (type == typeof(double))
            return ToDouble();
        if (type == typeof(long))
            return ToLong();
        if (type == typeof(int))
            return ToInt();
        if (type == typeof(bool))
            return ToBool();
        if (type == typeof(PointUm))
            return ToPoint();
        if (type.IsEnum)
            return ToChoice(type);
        if (type == typeof(string))
            return parameter.Rules.IsPath ? ToPath() : ToText();
        if (type == typeof(SettingTable))
            return ToTable();
        return SettingsBinder.Bind(type, ToTable());
    }

    private Array ToArray(Type itemType)
    {
        // A single value counts as a list of one.
        var items = setting.Value as IReadOnlyList<Setting> ?? [setting];
        if (items.Count == 0)
            throw MustBe("a list with something in it");

        var array = Array.CreateInstance(itemType, items.Count);
        for (var i = 0; i < items.Count; i++)
        {
            var item = new SettingConverter(parameter, items[i]).ConvertTo(itemType);
            array.SetValue(item, i);
        }
        return array;
    }

    private double ToDouble()
    {
        if (AsNumber(setting.Value) is { } number)
            return number;

        var unit = parameter.Unit;
        throw MustBe(unit.Length > 0 ? $"a number, in {unit}" : "a number");
    }

    private long ToLong() => AsWholeNumber(setting.Value) ?? throw MustBe("a whole number");

    private int ToInt()
    {
        var whole = AsWholeNumber(setting.Value);
        if (whole is null || whole < int.MinValue || whole > int.MaxValue)
            throw MustBe($"a whole number {parameter.Range}".TrimEnd());
        return (int)whole;
    }

    private bool ToBool()
    {
        if (!bool.TryParse($"{setting.Value}", out var flag))
            throw MustBe("true or false");
        return flag;
    }

    private PointUm ToPoint()
    {
        if (setting.Value is IReadOnlyList<Setting> { Count: 2 } coordinates)
        {
            var xUm = AsNumber(coordinates[0].Value);
            var yUm = AsNumber(coordinates[1].Value);
            if (xUm.HasValue && yUm.HasValue)
                return new PointUm(xUm.Value, yUm.Value);
        }
        throw MustBe("[x, y] in µm");
    }

    private string ToText()
    {
        if (setting.Value is SettingTable or IReadOnlyList<Setting>)
            throw MustBe("text");
        return $"{setting.Value}";
    }

    private object ToChoice(Type enumType)
    {
        var text = ToText();
        var letters = SettingTable.Normalise(text).Replace("_", "").Replace(" ", "");
        foreach (var name in Enum.GetNames(enumType))
        {
            if (name.Equals(letters, StringComparison.OrdinalIgnoreCase))
                return Enum.Parse(enumType, name);
        }
        throw setting.Error($"{parameter.Key} cannot be {setting}; {Spelling.Suggest(text, parameter.Choices)}");
    }

    private string ToPath()
    {
        var text = ToText();
        if (text.AsSpan().ContainsAny("\b\f\n\r\t"))
            throw setting.Error($"{parameter.Key} has a line break or the like in it: {Toml.BackslashRemedy}");
        var canBePath = text.Length > 0 && !text.Contains('\0');

        // A file written on Windows must also work elsewhere.
        var portableText = text.Replace('\\', '/');
        var path = canBePath ? Path.GetFullPath(portableText, setting.Folder) : "";
        var mayBeMissing = canBePath && parameter.Rules.MayBeMissing;
        if (!mayBeMissing && !Path.Exists(path))
            throw setting.Error($"{parameter.Key} names {setting}, but there is no such file or folder ({path})");
        return path;
    }

    private SettingTable ToTable() => setting.Value as SettingTable ?? throw MustBe("a table");

    private InputException MustBe(string expected) =>
        setting.Error($"{parameter.Key} is {setting}, but must be {expected}");

    private static double? AsNumber(object value)
    {
        if (value is double real)
            return real;
        if (value is long whole)
            return whole;
        if (value is string text && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out real))
            return real;
        return null;
    }

    private static long? AsWholeNumber(object value)
    {
        if (value is long whole)
            return whole;
        if (AsNumber(value) is not { } number)
            return null;

        var isExactlyWhole = double.IsInteger(number) && Math.Abs(number) < MaxExactInteger;
        return isExactlyWhole ? (long)number : null;
    }
}
