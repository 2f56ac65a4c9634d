namespace Rig.Core.Settings;

/// <summary>Turns what a user wrote into a checked settings record.</summary>
/// <remarks>
/// <para>
/// A settings record has a constructor that takes no arguments, and properties marked with
/// <see cref="ParameterAttribute"/>. Binding first refuses unknown keys. It then goes through the properties in order:
/// a key that was written is converted and checked by <see cref="Convert"/>, and any other keeps its default unless it
/// is required. Last come the record's own rules, if it implements <see cref="ICheckedSettings"/>.
/// </para>
/// <para>The first mistake is thrown as an <see cref="InputException"/> that names its place.</para>
/// </remarks>
public static class SettingsBinder
{
    /// <summary>Makes a settings record from a table.</summary>
    /// <typeparam name="T">The type of the settings record.</typeparam>
    /// <param name="table">The keys that were written. Null counts as an empty table, which gives the defaults.</param>
    /// <exception cref="InputException">A key is unknown or missing, or a value is not allowed.</exception>
    public static T Bind<T>(SettingTable? table)
    {
        table ??= new SettingTable(place: typeof(T).Name);
        return (T)Bind(typeof(T), table);
    }

    /// <summary>Makes a settings record whose type is known only at run time, such as a driver's.</summary>
    /// <param name="type">The type of the settings record.</param>
    /// <param name="table">The keys that were written.</param>
    /// <exception cref="InputException">A key is unknown or missing, or a value is not allowed.</exception>
    public static object Bind(Type type, SettingTable table)
    {
        var parameters = Parameter.Of(type);
        var knownKeys = parameters.Select(parameter => parameter.Key).ToList();
        RequireKnownKeys(table, knownKeys);

        var settings = Activator.CreateInstance(type, nonPublic: true)!;
        foreach (var parameter in parameters)
        {
            var setting = table[parameter.Key];
            if (setting is not null)
                parameter.Property!.SetValue(settings, Convert(parameter, setting));
            else if (parameter.IsRequired)
                throw new InputException(table.Place, $"'{parameter.Key}' is missing: {parameter.Rules.Description}");
        }

        if (FirstBrokenRule(settings) is { } rule)
        {
            var blamedSetting = table[Parameter.KeyOf(rule.Property)];
            throw new InputException(blamedSetting?.Place ?? table.Place, rule.Cause);
        }
        return settings;
    }

    /// <summary>A copy of a record of settings in which some keys have other values.</summary>
    /// <exception cref="InputException">A key is unknown, or a value is not allowed.</exception>
    public static T Override<T>(T settings, SettingTable overrides)
        where T : class
    {
        var parameters = Parameter.Of(settings.GetType());
        RequireKnownKeys(overrides, [.. parameters.Select(parameter => parameter.Key)]);

        var copy = (T)Activator.CreateInstance(settings.GetType(), nonPublic: true)!;
        foreach (var parameter in parameters)
        {
            var given = overrides[parameter.Key];
            var value = given is null ? parameter.ValueIn(settings) : Convert(parameter, given);
            parameter.Property!.SetValue(copy, value);
        }
        Validate(copy, overrides.Place);
        return copy;
    }

    /// <summary>Refuses a table that has an unknown key, and suggests the key that may have been meant.</summary>
    /// <param name="table">The keys that were written.</param>
    /// <param name="known">The keys that are allowed, in snake_case.</param>
    /// <exception cref="InputException">The table has another key.</exception>
    public static void RequireKnownKeys(SettingTable table, IReadOnlyCollection<string> known)
    {
        foreach (var (key, setting) in table)
        {
            if (!known.Contains(key))
                throw setting.Error($"unknown key '{key}'; {Spelling.Suggest(key, known)}");
        }
    }

    /// <summary>
    /// Checks a record that was built in code, as by a script, against its ranges and its own rules. It does not check
    /// that paths exist, and does not look inside other records that this one holds.
    /// </summary>
    /// <param name="settings">The settings record.</param>
    /// <param name="place">What to blame in the message, such as the protocol's name.</param>
    /// <exception cref="InputException">A value is not allowed.</exception>
    public static void Validate(object settings, string place)
    {
        foreach (var parameter in Parameter.Of(settings.GetType()))
        {
            var value = parameter.ValueIn(settings);
            if (parameter.Problem(value) is { } cause)
                throw new InputException(place, cause);
        }

        if (FirstBrokenRule(settings) is { } rule)
            throw new InputException(place, rule.Cause);
    }

    /// <summary>Converts one written value to its parameter's type, and checks it against the range.</summary>
    /// <remarks>
    /// Numbers and booleans may be written as text, and a whole number as <c>3.0</c> or <c>1e3</c>. A position is
    /// <c>[x, y]</c> in µm. An enum value is matched without regard to letter case, blanks, <c>-</c> and <c>_</c>. A
    /// single value counts as a list of one, and a list must not be empty. A table becomes a nested settings record.
    /// </remarks>
    /// <returns>A value of the parameter's <see cref="Parameter.PlainType"/>. A list comes back as an array.</returns>
    /// <exception cref="InputException">The value has the wrong type, is out of range or names no file.</exception>
    public static object Convert(Parameter parameter, Setting setting)
    {
        var value = new SettingConverter(parameter, setting).ConvertTo(parameter.PlainType);
        if (parameter.Problem(value) is { } cause)
            throw setting.Error(cause);
        return value;
    }

    private static (string Property, string Cause)? FirstBrokenRule(object settings)
    {
        if (settings is not ICheckedSettings checkedSettings)
            return null;

        // Only the first is asked for, since a later rule may rely on the earlier ones holding.
        var firstOrNone = checkedSettings.Problems().Take(1).ToList();
        return firstOrNone.Count > 0 ? firstOrNone[0] : null;
    }
}
