using System.Globalization;
using System.Text.RegularExpressions;

namespace Rig.Core.Files;

/// <summary>Splits a line of a <see cref="NumberTable"/> into cells, and reads one cell.</summary>
internal static partial class NumberTableCells
{
    public const char Blank = ' ';

    /// <summary>Trimmed and unquoted, without empty cells at the end.</summary>
    public static List<string> Split(string line, char separator)
    {
        List<string> cells = [];
        var quoted = false;
        for (int start = 0, i = 0; i <= line.Length; i++)
        {
            if (i < line.Length)
            {
                quoted ^= line[i] == '"';
                if (quoted || !(separator == Blank ? char.IsWhiteSpace(line[i]) : line[i] == separator))
                    continue;
            }
            var cell = line.AsSpan(start, i - start).Trim().Trim('"').Trim();
            start = i + 1;
            if (separator != Blank || !cell.IsEmpty)
                cells.Add(cell.ToString());
        }
        while (cells is [.., ""])
            cells.RemoveAt(cells.Count - 1);
        return separator == Blank ? JoinUnits(cells) : cells;
    }

    /// <summary>Reads a finite number with a decimal point or comma, and the unit after it.</summary>
    public static bool TryRead(string cell, out double value, out string unit)
    {
        unit = "";
        if (!double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            var match = NumberAndUnit().Match(cell.Replace('−', '-').Replace('–', '-'));
            if (!match.Success)
                return false;
            value = double.Parse(
                match.Groups[1].Value.Replace(',', '.'),
                NumberStyles.Float,
                CultureInfo.InvariantCulture
            );
            unit = match.Groups[2].Value;
        }
        return double.IsFinite(value);
    }

    /// <summary>Splits "time (ms)" into a name and a unit.</summary>
    public static (string Name, string Unit) Heading(string cell) =>
        cell.IndexOfAny(['(', '[']) is >= 0 and var at && cell[^1] is ')' or ']'
            ? (cell[..at].Trim(), cell[(at + 1)..^1].Trim())
            : (cell, "");

    /// <summary>Whether a cell is meant as a value, even a broken or missing one, so that it is never skipped as a title.</summary>
    [GeneratedRegex(
        @"^([-+−–.,']*[0-9]|[-+]?(nan|inf|infinity|(?-i:NA)|n/a|null)$|#(n/a|value!|div/0!|num!|ref!|name\?))",
        RegexOptions.IgnoreCase
    )]
    public static partial Regex MeantAsValue();

    /// <summary>"1,234" is either a little over one or a little over a thousand.</summary>
    [GeneratedRegex("^[-+−–]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9eE])")]
    public static partial Regex MayBeThousands();

    [GeneratedRegex(
        @"^((?>[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?))\s*((?![eE]$)[\p{L}%°][\p{L}%°²*·]*(?:/[\p{L}/²^*·0-9]+)?)?$"
    )]
    private static partial Regex NumberAndUnit();

    // Between blanks, the "nA" of "3 nA" and the "(s)" of "time (s)" belong to the cell before.
    private static List<string> JoinUnits(List<string> words)
    {
        List<string> cells = new(words.Count);
        for (var i = 0; i < words.Count; i++)
        {
            var word = words[i];
            var joins =
                i > 0
                && !char.IsAsciiDigit(word[0])
                && !MeantAsValue().IsMatch(word)
                && (word[0] is '(' or '[' || MeantAsValue().IsMatch(words[i - 1]));
            if (joins && cells[^1] == words[i - 1])
                cells[^1] += " " + word;
            else
                cells.Add(word);
        }
        return cells;
    }
}
