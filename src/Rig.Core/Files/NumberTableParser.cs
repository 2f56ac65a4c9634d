using System.Text.RegularExpressions;
using static Rig.Core.Files.NumberTableCells;

namespace Rig.Core.Files;

/// <summary>Works out a table's separator, header and decimal mark, and refuses to guess where two readings fit.</summary>
internal sealed partial class NumberTableParser(string path, string text, int minColumns, int maxColumns)
{
    private const int LimitTitleLines = 100;
    private const int SampledLines = 200;

    public NumberTable Parse()
    {
        if (
            Lines().Take(1).Select(line => Declaration().Match(line.Text)).FirstOrDefault() is
            { Success: true } declared
        )
            return Parse(declared.Groups[1].Value[0]);
        var sample = Lines()
            .Select(line => line.Text)
            .Where(line => MeantAsValue().IsMatch(line.TrimStart().TrimStart('"', ';')))
            .Take(SampledLines)
            .Select(line => Quoted().Replace(line, "0"))
            .ToList();
        foreach (var separator in ";\t|")
        {
            if (sample.Count(line => line.Trim().Contains(separator)) * 2 > sample.Count)
                return Parse(separator);
        }
        return sample.Any(line => line.Contains(',')) ? ParseWithCommas(sample) : Parse(Blank);
    }

    private NumberTable ParseWithCommas(List<string> sample)
    {
        if (sample.Any(line => SeparatingComma().IsMatch(line)))
            return Parse(',');
        NumberTable decimals,
            columns;
        try
        {
            decimals = Parse(Blank);
        }
        catch (InputException) when (!sample.Any(line => line.Trim().Contains(Blank)) && maxColumns > 1)
        {
            return Parse(',');
        }
        try
        {
            columns = Parse(',');
        }
        catch (InputException) when (!Lines().Take(1).Any(line => IsCommaHeader(line.Text)))
        {
            return decimals;
        }
        if (columns.Names is not null)
            return columns;
        // Nobody writes the whole number 5 as "05".
        if (sample.Any(line => ZeroAfterComma().IsMatch(line)))
            return decimals;
        throw At(
            columns.Line(0),
            $"'{Short(sample[0])}' may be one number with a decimal comma, or two; "
                + "use decimal points, or make the first line sep=, if commas separate columns"
        );
    }

    private static bool IsCommaHeader(string line) =>
        !IsComment(line)
        && !line.Trim().Contains(Blank)
        && Split(line, ',') is { Count: > 1 } cells
        && !cells.Any(MeantAsValue().IsMatch);

    private NumberTable Parse(char separator)
    {
        List<double> values = [];
        List<int> lines = [];
        List<(int Number, List<string> Cells, bool Comment)> above = [];
        string[] units = [];
        var marks = new DecimalMarks();
        foreach (var (number, line) in Lines())
        {
            if (IsComment(line))
            {
                // numpy.savetxt writes its header as a comment.
                if (lines.Count == 0 && above.Count < LimitTitleLines)
                    above.Add((number, Split(line.TrimStart('#', '%', '/', ' '), separator), true));
                continue;
            }
            var cells = Split(line, separator);
            if (cells.Count == 0 || (lines.Count == 0 && Declaration().IsMatch(line)))
                continue;
            if (lines.Count == 0)
            {
                if (!MeantAsValue().IsMatch(cells.First(cell => cell != "")) && above.Count <= LimitTitleLines)
                {
                    above.Add((number, cells, false));
                    continue;
                }
                units = new string[cells.Count];
            }
            if (cells.Count != units.Length)
            {
                throw At(
                    number,
                    $"'{Short(line)}' has {cells.Count} values, and line {lines[0]} has {units.Length}; "
                        + "give every row the same columns, or start the line with # to leave it out"
                );
            }
            for (var column = 0; column < cells.Count; column++)
            {
                values.Add(Value(cells[column], number, column, ref units[column]));
                marks.See(cells[column], number);
            }
            lines.Add(number);
        }
        if (lines.Count == 0)
            throw new InputException(path, "no line starts with a number; the file must be a table of numbers");
        RequireOneDecimalMark(marks, separator);
        RequireColumns(units.Length, lines[0]);
        return new NumberTable(values, lines, units, Header(above, units, separator));
    }

    private double Value(string cell, int line, int column, ref string columnUnit)
    {
        if (!TryRead(cell, out var value, out var unit))
        {
            throw At(
                line,
                $"column {column + 1} {(cell == "" ? "is empty" : $"has '{Short(cell)}', which is not a number")}; "
                    + "write a number such as -1234.5, delete the column, or start the line with # to leave it out"
            );
        }
        if (unit != (columnUnit ??= unit))
        {
            throw At(
                line,
                $"column {column + 1} has '{Short(cell)}', and the rows above have "
                    + $"{(columnUnit == "" ? "no unit" : $"the unit {Short(columnUnit)}")}; use one unit for the whole column"
            );
        }
        return value;
    }

    private string[]? Header(List<(int Number, List<string> Cells, bool Comment)> above, string[] units, char separator)
    {
        // A header may go on over columns that hold no values.
        above.RemoveAll(line =>
            line.Cells.Count < units.Length || (line.Cells.Count > units.Length && separator == Blank)
        );
        if (above.Find(line => !line.Comment && line.Cells.Any(IsPlainNumber)) is (var number, { } broken, _))
            throw At(
                number,
                $"column 1 has '{Short(broken[0])}', which is not a number; if the line is a title, start it with #"
            );
        if (above.Exists(line => !line.Comment))
            above.RemoveAll(line => line.Comment);
        if (above.Count == 0)
            return null;
        var lastIsUnits = above.Count > 1 && above[^1].Cells.All(UnitHeading().IsMatch);
        var headings = above[lastIsUnits ? ^2 : ^1]
            .Cells.Take(units.Length)
            .Select(Heading)
            .Select(
                (heading, column) =>
                    lastIsUnits
                        ? heading with
                        {
                            Unit = above[^1].Cells[column].Trim('(', ')', '[', ']', '-'),
                        }
                        : heading
            )
            .ToArray();
        for (var column = 0; column < units.Length; column++)
            units[column] = units[column] == "" ? headings[column].Unit : units[column];
        return [.. headings.Select(heading => heading.Name)];

        static bool IsPlainNumber(string cell) => TryRead(cell, out _, out var unit) && unit == "";
    }

    private void RequireOneDecimalMark(DecimalMarks marks, char separator)
    {
        if (marks.Comma is not var (cell, line))
            return;
        if (marks.Point is var (other, otherLine))
        {
            throw At(
                line,
                $"'{Short(cell)}' has a comma, and '{Short(other)}' on line {otherLine} has a point; "
                    + "use one decimal mark and no thousands separators"
            );
        }
        // Semicolons are what spreadsheets write where the comma is the decimal mark.
        if (!marks.CommaIsDecimal && separator != ';')
            throw At(
                line,
                $"the comma in '{Short(cell)}' may mark decimals or thousands; use decimal points and no thousands separators"
            );
    }

    private void RequireColumns(int columns, int line)
    {
        if (columns >= minColumns && columns <= maxColumns)
            return;
        var wanted =
            minColumns == maxColumns ? $"{minColumns}"
            : columns < minColumns ? $"at least {minColumns}"
            : $"at most {maxColumns}";
        throw At(line, $"the table has {columns} column{(columns == 1 ? "" : "s")}; it must have {wanted}");
    }

    private IEnumerable<(int Number, string Text)> Lines()
    {
        using var reader = new StringReader(text);
        for (var number = 1; reader.ReadLine() is { } line; number++)
        {
            if (!string.IsNullOrWhiteSpace(line))
                yield return (number, line);
        }
    }

    private static bool IsComment(string line) =>
        line.AsSpan().TrimStart(" \t\"") is ['#' or '%', ..] or ['/', '/', ..] && !MeantAsValue().IsMatch(line);

    private static string Short(string cell) => cell.Trim() is { Length: > 40 } whole ? whole[..40] + "…" : cell.Trim();

    private InputException At(int line, string cause) => new($"{path}:{line}", cause);

    [GeneratedRegex("^\"?sep=(.)\"?[,;\\s]*$", RegexOptions.IgnoreCase)]
    private static partial Regex Declaration();

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    // A decimal comma has a digit after it, and shares neither a number with another comma nor a file with decimal points.
    [GeneratedRegex(@"\.|,(?![0-9])|,[^\s,]*,")]
    private static partial Regex SeparatingComma();

    [GeneratedRegex(@"^([(\[].*[)\]]|[pnuµμmck]?(s|m|g|A|V|W|Hz)|sec|px|pixels?|deg|°C?|%|-|a\.u\.|counts|cd/m[2²]|)$")]
    private static partial Regex UnitHeading();

    [GeneratedRegex(",0[0-9]")]
    private static partial Regex ZeroAfterComma();

    private sealed class DecimalMarks
    {
        public (string Cell, int Line)? Point { get; private set; }

        public (string Cell, int Line)? Comma { get; private set; }

        public bool CommaIsDecimal { get; private set; }

        public void See(string cell, int line)
        {
            if (Point is null && cell.Contains('.'))
                Point = (cell, line);
            if (CommaIsDecimal || !cell.Contains(','))
                return;
            Comma ??= (cell, line);
            CommaIsDecimal = !MayBeThousands().IsMatch(cell);
        }
    }
}
