using System.Text.Json;

namespace Rig.Core.Files;

/// <summary>Reads and writes whole JSON files, with the naming that <see cref="Json"/> describes.</summary>
public static class JsonFile
{
    private const long DefaultLimitBytes = 16 << 20;

    private static readonly JsonSerializerOptions Lenient = new(Json.Compact)
    {
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
        RespectNullableAnnotations = true,
    };

    /// <summary>Reads a file. Comments and trailing commas are allowed, since a person may have edited it.</summary>
    /// <typeparam name="T">The type of the document.</typeparam>
    /// <param name="path">The file, in any encoding that <see cref="TextFile"/> reads.</param>
    /// <param name="limitBytes">The size of the largest file to accept; 16 MiB by default.</param>
    /// <exception cref="InputException">The file cannot be read, is too large or does not hold that type.</exception>
    public static T Read<T>(string path, long limitBytes = DefaultLimitBytes)
    {
        var text = TextFile.Read(path, limitBytes);
        try
        {
            var value = JsonSerializer.Deserialize<T>(text, Lenient);
            return value ?? throw new InputException(path, "the file is empty");
        }
        catch (JsonException error)
        {
            // The serialiser's message ends with a line counted from 0, which would contradict the one given here.
            var reason = error.Message.Split(" LineNumber")[0];
            var line = error.LineNumber + 1;
            throw new InputException($"{path}:{line}", $"the JSON cannot be read ({reason})", error);
        }
    }

    /// <summary>Writes a value to a new file, indented for people to read.</summary>
    /// <exception cref="InputException">The file exists already, or cannot be created.</exception>
    public static void Write<T>(string path, T value)
    {
        var text = JsonSerializer.Serialize(value, Json.Indented);
        OutputFile.WriteText(path, text + "\n");
    }
}
