using System.Text;
using System.Text.Json;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Recordings.Days;

/// <summary>The entries of a journal, and the lines of it that could not be read.</summary>
/// <remarks>
/// Each entry is one line of JSON. A crash or a failed disk may leave half a line, and the entry may then have been
/// written again. Such a half does no harm, so a bad line counts as damage only if an entry's number is missing there.
/// </remarks>
/// <param name="Entries">In order, each once.</param>
/// <param name="DamagedLines">The numbers, from 1, of the lines before which an entry is missing.</param>
/// <param name="IsTodayDamaged">An entry is missing since the latest <see cref="DayBegan"/>.</param>
internal sealed record JournalLines(
    IReadOnlyList<DayEntry> Entries,
    IReadOnlyList<int> DamagedLines,
    bool IsTodayDamaged
)
{
    private const long LargestJournalBytes = 256 << 20;

    private static readonly JsonSerializerOptions Options = new(Json.Compact)
    {
        AllowOutOfOrderMetadataProperties = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>The day after all the entries.</summary>
    public DayState State => Entries.Aggregate(new DayState(), (state, entry) => state.With(entry));

    /// <summary>An entry's line, with its line end, in UTF-8.</summary>
    public static byte[] Encode(DayEntry entry) =>
        Encoding.UTF8.GetBytes(JsonSerializer.Serialize(entry, Options) + "\n");

    /// <summary>Reads a journal. One that does not exist has no entries.</summary>
    /// <exception cref="InputException">It has a newer format, or is too large.</exception>
    public static JournalLines Read(string path)
    {
        if (!File.Exists(path))
            return new JournalLines([], [], IsTodayDamaged: false);

        var entries = new List<DayEntry>();
        var damagedLines = new List<int>();
        var isTodayDamaged = false;
        long lastNumber = 0;
        foreach (var (index, line) in ReadText(path).Split('\n').Index())
        {
            if (TryDecode(line) is not { } entry || entry.Number <= lastNumber)
                continue;

            RequireKnownVersion(entry, $"{path}:{index + 1}");
            var followsLoss = entry.Number > lastNumber + 1;
            if (followsLoss)
                damagedLines.Add(index + 1);
            isTodayDamaged = entry is not DayBegan && (isTodayDamaged || followsLoss);
            lastNumber = entry.Number;
            entries.Add(entry);
        }
        return new JournalLines(entries, damagedLines, isTodayDamaged);
    }

    /// <summary>A line may be cut within a character, which must not change how the others are decoded.</summary>
    private static string ReadText(string path)
    {
        using var stream = InputFile.Open(path);
        if (stream.Length > LargestJournalBytes)
            throw new InputException(path, $"a day's journal can have at most {LargestJournalBytes >> 20} MB");

        using var reader = new StreamReader(stream, Encoding.UTF8, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

    private static DayEntry? TryDecode(string line)
    {
        try
        {
            return JsonSerializer.Deserialize<DayEntry>(line, Options);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static void RequireKnownVersion(DayEntry entry, string place)
    {
        if (entry is DayBegan { FormatVersion: > DayBegan.CurrentVersion } began)
        {
            throw new InputException(
                place,
                $"it has format version {began.FormatVersion}; "
                    + $"this Rig reads up to {DayBegan.CurrentVersion}, so update Rig"
            );
        }
    }
}
