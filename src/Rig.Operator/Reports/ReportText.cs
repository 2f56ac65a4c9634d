using System.Text.Json;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Reports;

/// <summary>Puts times, numbers and stored JSON into the short forms that a report shows.</summary>
internal static class ReportText
{
    /// <summary>
    /// The warning that goes with results for which <see cref="Recording.HasOutdatedResults"/> holds.
    /// </summary>
    public const string Outdated =
        "These results may include epochs that are now rejected, or in another group. "
        + "rig fit makes them again, if their protocol has an analysis.";

    private const char NoBreakSpace = '\u00A0';

    // From this size on, a number is given to one decimal, since a few significant digits could need an exponent.
    private const double LargeNumber = 100;

    // A member of this many characters or more, such as a whole map, is left out.
    private const int BulkyMemberLength = 300;

    /// <summary>The time of a log record, in seconds from the recording's first sample.</summary>
    public static string TimeOf(LogRecord record, Recording recording)
    {
        var samples = Math.Max(0, record.Sample - recording.FirstSample);
        var seconds = samples / recording.Metadata.Acquisition.SampleRateHz;
        return $"{seconds:0.0}{NoBreakSpace}s";
    }

    /// <summary>One number of a fit, with its standard error if it has one. Empty if the fit lacks that key.</summary>
    public static string FitValue(FitRecord fit, string key)
    {
        if (!fit.Values.TryGetValue(key, out var value))
            return "";
        if (!fit.Errors.TryGetValue(key, out var error))
            return Rounded(value);
        return $"{Rounded(value)}{NoBreakSpace}±{NoBreakSpace}{Rounded(error)}";
    }

    /// <summary>
    /// The members of a JSON object as "key value · key value", without those that are null or bulky. Anything but an
    /// object gives an empty text.
    /// </summary>
    public static string MembersOf(string? json)
    {
        using var document = JsonDocument.Parse(json ?? "null");
        if (document.RootElement.ValueKind != JsonValueKind.Object)
            return "";

        var shortMembers = MemberTexts(document.RootElement).Where(text => text.Length < BulkyMemberLength);
        return string.Join(" · ", shortMembers);
    }

    /// <summary>A count with its noun, such as "1 run" or "3 runs".</summary>
    public static string Counted(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>A number to three significant digits, or to one decimal if it is large.</summary>
    public static string Rounded(double value) => Math.Abs(value) >= LargeNumber ? $"{value:0.#}" : $"{value:G3}";

    private static IEnumerable<string> MemberTexts(JsonElement jsonObject)
    {
        foreach (var member in jsonObject.EnumerateObject())
        {
            if (member.Value.ValueKind != JsonValueKind.Null)
                yield return $"{member.Name} {ValueText(member.Value)}";
        }
    }

    private static string ValueText(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Number => NumberText(value),
            JsonValueKind.Object => $"({string.Join(", ", MemberTexts(value))})",
            JsonValueKind.Array => $"[{string.Join(", ", value.EnumerateArray().Select(ValueText))}]",
            _ => value.ToString(),
        };

    private static string NumberText(JsonElement number)
    {
        // A whole number may be a seed, so it keeps all of its digits.
        if (number.TryGetInt64(out var whole))
            return $"{whole}";

        var value = number.GetDouble();
        return Math.Abs(value) < LargeNumber ? $"{value:G4}" : Rounded(value);
    }
}
