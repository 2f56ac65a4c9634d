namespace Rig.Core.Settings;

public static class Spelling
{
    /// <summary>Names the known word that a misspelt one is close to, or else lists them all.</summary>
    public static string Suggest(string written, IEnumerable<string> known)
    {
        var words = known.ToList();
        var typed = written[..Math.Min(written.Length, 80)].ToLowerInvariant();
        // A key written without its unit.
        if (words.Find(word => word.StartsWith(typed + '_', StringComparison.Ordinal)) is { } withUnit)
            return $"did you mean '{withUnit}'?";
        var nearest = words.MinBy(word => Distance(typed, word));
        if (nearest is null)
            return "there are none to choose from";
        return Distance(typed, nearest) <= Math.Max(2, typed.Length / 3)
            ? $"did you mean '{nearest}'?"
            : $"choose from {string.Join(", ", words)}";
    }

    private static int Distance(string a, string b)
    {
        var row = Enumerable.Range(0, b.Length + 1).ToArray();
        foreach (var letter in a)
        {
            var diagonal = row[0]++;
            for (var j = 1; j <= b.Length; j++)
                (diagonal, row[j]) = (
                    row[j],
                    Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == b[j - 1] ? 0 : 1))
                );
        }
        return row[^1];
    }
}
