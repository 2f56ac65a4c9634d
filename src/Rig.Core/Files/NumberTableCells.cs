using System.Globalization;
using System.Text.RegularExpressions;

namespace Rig.Core.Files;

/// <summary>Splits a line of a <see cref="NumberTable"/> into cells, and reads one cell.</summary>
/// <remarks>
/// A separator between double quotes belongs to its cell. Where blanks separate the cells, any run of white space
/// counts as one separator, and a unit is joined again to the number or name before it.
/// </remarks>
internal static partial class NumberTableCells
{
    /// <summary>The separator that stands for any run of white space.</summary>
    public const char Blank = ' ';

    private const char MinusSign = '−';
    private const char EnDash = '–';

    /// <summary>A line's cells, trimmed and unquoted, without any empty ones at the end.</summary>
    public static List<string> Split(string line, char separator)
    {
        List<string> cells = [];
        var start = 0;
        while (start <= line.Length)
        {
            var end = FindCellEnd(line, start, separator);
            var cell = line.AsSpan(start, end - start).Trim().Trim('"').Trim();
            if (separator != Blank || !cell.IsEmpty)
                cells.Add(cell.ToString());
            start = end + 1;
        }

        while (cells.Count > 0 && cells[^1].Length == 0)
            cells.RemoveAt(cells.Count - 1);
        return separator == Blank ? JoinUnits(cells) : cells;
    }

    /// <summary>Reads a finite number with a decimal point or comma, and its unit, which is "" if none.</summary>
    public static bool TryRead(string cell, out double value, out string unit)
    {
        unit = "";
        var isPlainNumber = double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
        if (isPlainNumber)
            return double.IsFinite(value);

        var withHyphens = cell.Replace(MinusSign, '-').Replace(EnDash, '-');
        var match = NumberAndUnit().Match(withHyphens);
        if (!match.Success)
            return false;

        var withPoint = match.Groups["number"].Value.Replace(',', '.');
        value = double.Parse(withPoint, NumberStyles.Float, CultureInfo.InvariantCulture);
        unit = match.Groups["unit"].Value;
        return double.IsFinite(value);
    }

    /// <summary>
    /// Whether text starts as a value does, even a broken or missing one such as NaN. Such a line is reported as an
    /// error, and never passed over as a title or comment.
    /// </summary>
    public static bool IsMeantAsValue(string text) => ValueStart().IsMatch(text);

    /// <summary>The index of the next separator outside quotes, or else the line's length.</summary>
    private static int FindCellEnd(string line, int start, char separator)
    {
        var isQuoted = false;
        for (var i = start; i < line.Length; i++)
        {
            if (line[i] == '"')
                isQuoted = !isQuoted;

            var isSeparator = separator == Blank ? char.IsWhiteSpace(line[i]) : line[i] == separator;
            if (isSeparator && !isQuoted)
                return i;
        }
        return line.Length;
    }

    /// <summary>Joins the "nA" of "3 nA", and the "(s)" of "time (s)", to the word before.</summary>
    private static List<string> JoinUnits(List<string> words)
    {
        List<string> cells = new(words.Count);
        for (var i = 0; i < words.Count; i++)
        {
            var isUnit = i > 0 && IsUnitOf(words[i], previousWord: words[i - 1]);

            // A cell that no longer equals its last word has a unit already.
            if (isUnit && cells[^1] == words[i - 1])
                cells[^1] += " " + words[i];
            else
                cells.Add(words[i]);
        }
        return cells;
    }

    private static bool IsUnitOf(string word, string previousWord)
    {
        // Most words start with a digit, and testing for that is faster than the pattern.
        if (char.IsAsciiDigit(word[0]) || IsMeantAsValue(word))
            return false;

        var isBracketed = word[0] is '(' or '[';
        return isBracketed || IsMeantAsValue(previousWord);
    }

    [GeneratedRegex(
        """
            ^(?:
                [-+−–.,']* [0-9]                                                 # a digit, after any signs and marks
              | [-+]? (?: nan | inf | infinity | (?-i:NA) | n/a | null ) $       # a word for a missing value
              | \# (?: n/a | value! | div/0! | num! | ref! | name\? )            # a spreadsheet's error
            )
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex ValueStart();

    [GeneratedRegex(
        """
            ^(?<number> (?>
                [-+]? (?: [0-9]+ [.,]? [0-9]* | [.,] [0-9]+ )    # digits, with a decimal point or comma
                (?: [eE] [-+]? [0-9]+ )?                         # any exponent
            ))
            \s*
            (?<unit>
                (?! [eE]$ )                                      # a lone e is a broken exponent, not a unit
                [\p{L}%°] [\p{L}%°²*·]*                          # such as nA or R*
                (?: / [\p{L}/²^*·0-9]+ )?                        # such as /cm^2
            )?$
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex NumberAndUnit();
}
