using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Rig.Models;

namespace Rig.Experiments.Analyses;

/// <summary>Turns the value of any fit, a lab's own too, into JSON and back without loss.</summary>
/// <remarks>
/// What is stored is an object's state: each of its fields, public or not, under the name of the property that it
/// backs. Computed properties are left out, and no constructor runs on the way back. Every field must be there, so a
/// type that has gained one refuses an old value, and does not quietly give it a zero. The JSON names no types: a value
/// is only ever read as the type that the caller asks for.
/// </remarks>
internal static class FitJson
{
    private const BindingFlags OwnFields =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly JsonSerializerOptions Options = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter() },
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { UseFields } },
    };

    /// <summary>The JSON of a value; null if it holds something that cannot be stored, such as a function.</summary>
    public static string? TryWrite(object value)
    {
        var stored = (value as IHasStoredForm)?.ToStoredForm() ?? value;
        try
        {
            return JsonSerializer.Serialize(stored, value.GetType(), Options);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            return null;
        }
    }

    /// <summary>The value in some JSON; null if that does not describe this type as it is now.</summary>
    public static object? TryRead(string json, Type type)
    {
        try
        {
            return JsonSerializer.Deserialize(json, type, Options);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            return null;
        }
    }

    private static bool IsRefusal(Exception error) =>
        error is JsonException or NotSupportedException or InvalidOperationException;

    private static void UseFields(JsonTypeInfo info)
    {
        if (info.Kind != JsonTypeInfoKind.Object || Nullable.GetUnderlyingType(info.Type) is not null)
            return;
        if (info.Type.IsAbstract)
            throw new NotSupportedException($"The JSON would not say which kind of {info.Type} it holds.");

        info.Properties.Clear();
        info.CreateObject = () => RuntimeHelpers.GetUninitializedObject(info.Type);
        for (var type = info.Type; type is not null; type = type.BaseType)
        {
            foreach (var field in type.GetFields(OwnFields))
                info.Properties.Add(PropertyFor(field, info));
        }
    }

    private static JsonPropertyInfo PropertyFor(FieldInfo field, JsonTypeInfo owner)
    {
        // The compiler names the field behind a property <Name>k__BackingField.
        var name = field.Name.StartsWith('<') ? field.Name[1..field.Name.IndexOf('>')] : field.Name;

        var property = owner.CreateJsonPropertyInfo(field.FieldType, JsonNamingPolicy.SnakeCaseLower.ConvertName(name));
        property.Get = holder => RequireDeclaredType(field, field.GetValue(holder));
        property.Set = field.SetValue;
        property.IsRequired = true;
        return property;
    }

    /// <summary>A derived object would come back as its base, having lost the rest of itself.</summary>
    private static object? RequireDeclaredType(FieldInfo field, object? value)
    {
        var isDerived = value is not null && field.FieldType.IsClass && value.GetType() != field.FieldType;
        if (isDerived)
            throw new NotSupportedException($"{field.Name} holds a {value!.GetType()}.");
        return value;
    }
}
