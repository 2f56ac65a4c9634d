using Rig.Recordings.Log;

namespace Rig.Experiments.Analyses;

/// <summary>One good fit of a unit, as a value, as JSON, or as both.</summary>
/// <remarks>
/// A new fit is turned into JSON when it is first stored. One that was read from a file stays JSON until somebody asks
/// for its type, so resuming a cell is quick, and needs none of the plug-ins that fitted it. Safe from any thread.
/// </remarks>
internal sealed class KnownFit
{
    private readonly Lazy<string?> json;
    private volatile object? value;

    /// <summary>A fit that has just been made.</summary>
    public KnownFit(int unit, object value, FitConditions conditions)
    {
        TypeName = NameOf(value.GetType());
        Unit = unit;
        Conditions = conditions;
        this.value = value;
        json = new Lazy<string?>(() => FitJson.TryWrite(value));
    }

    /// <summary>A fit that was read from a file.</summary>
    public KnownFit(StoredFit stored)
    {
        TypeName = stored.Type;
        Unit = stored.Unit;
        Conditions = new FitConditions(stored.Group, stored.Background, stored.Filters);
        json = new Lazy<string?>(stored.Json);
    }

    /// <summary>The name of its value's type.</summary>
    public string TypeName { get; }

    /// <summary>The unit that was fitted.</summary>
    public int Unit { get; private set; }

    /// <summary>The group and the light in which it was measured.</summary>
    public FitConditions Conditions { get; }

    /// <summary>The name under which values of a type are kept. It has no assembly or version in it.</summary>
    public static string NameOf(Type type) => type.ToString();

    /// <summary>Its value; null if what was stored no longer fits the type.</summary>
    public object? ValueAs(Type type)
    {
        // A script or a plug-in that has been compiled again has a new type of the same name.
        if (value?.GetType() == type)
            return value;

        var read = json.Value is { } text ? FitJson.TryRead(text, type) : null;
        value = read ?? value;
        return read;
    }

    /// <summary>The same fit, as that of the unit into which its own was merged.</summary>
    public KnownFit AsFitOf(int unit)
    {
        var copy = (KnownFit)MemberwiseClone();
        copy.Unit = unit;
        return copy;
    }

    /// <summary>Its stored form; null if its value cannot be stored.</summary>
    public StoredFit? TryStore() =>
        json.Value is { } text
            ? new StoredFit(TypeName, Unit, Conditions.Group, Conditions.Background, Conditions.Filters, text)
            : null;
}
