namespace Rig.Core.Settings;

/// <summary>Helps a user who has misspelt a key or a name.</summary>
/// <remarks>
/// Words are compared by their Levenshtein distance: the fewest letters that must be inserted, deleted or replaced to
/// turn one into the other. A known word is suggested if it is within two edits, or one for every three letters typed.
/// </remarks>
public static class Spelling
{
    // The comparison takes time in proportion to the length, and no known word is nearly this long.
    private const int MaxComparedLetters = 80;
    private const int AlwaysAllowedEdits = 2;
    private const int LettersPerAllowedEdit = 3;

    /// <summary>Names the known word that a misspelt one is close to, or else lists them all.</summary>
    /// <param name="written">What the user wrote, in any letter case.</param>
    /// <param name="known">The words that would have been right. They match best if they are in lower case.</param>
    /// <returns>The end of an error message, such as <c>did you mean 'check_um'?</c></returns>
    public static string Suggest(string written, IEnumerable<string> known)
    {
        var words = known.ToList();
        var comparedLength = Math.Min(written.Length, MaxComparedLetters);
        var typed = written[..comparedLength].ToLowerInvariant();

        // A key may have been written without its unit.
        var withUnit = words.Find(word => word.StartsWith(typed + '_', StringComparison.Ordinal));
        if (withUnit is not null)
            return $"did you mean '{withUnit}'?";

        var nearest = words.MinBy(word => EditDistance(typed, word));
        if (nearest is null)
            return "there are none to choose from";

        var allowedEdits = Math.Max(AlwaysAllowedEdits, typed.Length / LettersPerAllowedEdit);
        if (EditDistance(typed, nearest) <= allowedEdits)
            return $"did you mean '{nearest}'?";
        return $"choose from {string.Join(", ", words)}";
    }

    private static int EditDistance(string typed, string word)
    {
        // distances[i, j] is the distance from the first i letters typed to the first j letters of the word.
        var distances = new int[typed.Length + 1, word.Length + 1];
        for (var i = 0; i <= typed.Length; i++)
            distances[i, 0] = i;
        for (var j = 0; j <= word.Length; j++)
            distances[0, j] = j;

        for (var i = 1; i <= typed.Length; i++)
        {
            for (var j = 1; j <= word.Length; j++)
            {
                var replacementCost = typed[i - 1] == word[j - 1] ? 0 : 1;
                var byReplacing = distances[i - 1, j - 1] + replacementCost;
                var byDeleting = distances[i - 1, j] + 1;
                var byInserting = distances[i, j - 1] + 1;
                distances[i, j] = Math.Min(byReplacing, Math.Min(byDeleting, byInserting));
            }
        }
        return distances[typed.Length, word.Length];
    }
}
