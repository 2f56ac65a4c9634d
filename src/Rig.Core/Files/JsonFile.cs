using System.Text.Json;

namespace Rig.Core.Files;

public static class JsonFile
{
    private static readonly JsonSerializerOptions Lenient = new(Json.Compact)
    {
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
        RespectNullableAnnotations = true,
    };

    public static T Read<T>(string path, long limitBytes = 16 << 20)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(TextFile.Read(path, limitBytes), Lenient)
                ?? throw new InputException(path, "the file is empty");
        }
        catch (JsonException error)
        {
            throw new InputException(
                $"{path}:{error.LineNumber + 1}",
                $"the JSON cannot be read ({error.Message.Split(" LineNumber")[0]})",
                error
            );
        }
    }

    public static void Write<T>(string path, T value) =>
        OutputFile.WriteText(path, JsonSerializer.Serialize(value, Json.Indented) + "\n");
}
