using System.Text.RegularExpressions;

namespace Rig.Core.Files;

/// <summary>Finds the columns' names and units among the lines above a <see cref="NumberTable"/>'s first row.</summary>
/// <remarks>
/// Only a line with a cell for each column can be the header, and a comment counts only if no other line does. The last
/// such line gives the names. If it holds nothing but units, the one before it gives the names instead.
/// </remarks>
/// <param name="source">The table's lines, for errors.</param>
/// <param name="separator">The character between cells, or <see cref="NumberTableCells.Blank"/>.</param>
internal sealed partial class NumberTableHeader(NumberTableText source, char separator)
{
    private readonly List<TitleLine> lines = [];

    /// <summary>How many lines have been added.</summary>
    public int LineCount => lines.Count;

    /// <summary>Adds the next line above the table, already split into cells.</summary>
    public void Add(int lineNumber, List<string> cells, bool isComment) =>
        lines.Add(new TitleLine(lineNumber, cells, isComment));

    /// <summary>One heading for each column; null if no line can be the header.</summary>
    /// <exception cref="InputException">A line looks like a row whose first number was mistyped.</exception>
    public Heading[]? FindHeadings(int columnCount)
    {
        var candidates = lines.FindAll(line => HasCellForEachColumn(line, columnCount));
        var uncommented = candidates.FindAll(line => !line.IsComment);
        RequireNoMistypedRow(uncommented);
        if (uncommented.Count > 0)
            candidates = uncommented;
        if (candidates.Count == 0)
            return null;

        var lastLine = candidates[^1];
        var hasLineOfUnits = candidates.Count > 1 && lastLine.Cells.All(UnitOrNothing().IsMatch);
        var lineOfNames = hasLineOfUnits ? candidates[^2] : lastLine;

        var headings = new Heading[columnCount];
        for (var column = 0; column < columnCount; column++)
        {
            var heading = SplitHeading(lineOfNames.Cells[column]);
            if (hasLineOfUnits)
                heading = heading with { Unit = lastLine.Cells[column].Trim('(', ')', '[', ']', '-') };
            headings[column] = heading;
        }
        return headings;
    }

    private bool HasCellForEachColumn(TitleLine line, int columnCount)
    {
        // A header may go on over columns that hold no values. Between blanks, though, extra words mean a title.
        if (separator == NumberTableCells.Blank)
            return line.Cells.Count == columnCount;
        return line.Cells.Count >= columnCount;
    }

    /// <summary>Refuses a line such as "O.5, 2.5", which would otherwise be lost as a header.</summary>
    private void RequireNoMistypedRow(List<TitleLine> candidates)
    {
        var mistyped = candidates.Find(line => line.Cells.Any(IsPlainNumber));
        if (mistyped is null)
            return;

        var firstCell = NumberTableText.Excerpt(mistyped.Cells[0]);
        throw source.ErrorAt(
            mistyped.Number,
            $"column 1 has '{firstCell}', which is not a number; if the line is a title, start it with #"
        );
    }

    private static bool IsPlainNumber(string cell) =>
        NumberTableCells.TryRead(cell, out _, out var unit) && unit.Length == 0;

    /// <summary>Splits "time (ms)" or "time [ms]" into a name and a unit.</summary>
    private static Heading SplitHeading(string cell)
    {
        var openingBracket = cell.IndexOfAny(['(', '[']);
        var endsInBracket = cell.EndsWith(')') || cell.EndsWith(']');
        if (openingBracket < 0 || !endsInBracket)
            return new Heading(cell, Unit: "");

        var name = cell[..openingBracket].Trim();
        var unit = cell[(openingBracket + 1)..^1].Trim();
        return new Heading(name, unit);
    }

    [GeneratedRegex(
        """
            ^(?:
                [(\[] .* [)\]]                                       # anything in brackets
              | [pnuµμmck]? (?: s | m | g | A | V | W | Hz )         # an SI unit; micro has two characters in Unicode
              | sec | px | pixels? | deg | °C? | % | a\.u\. | counts | cd/m[2²]
              | -                                                    # no unit
            )?$
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex UnitOrNothing();

    /// <summary>What the header says about one column.</summary>
    /// <param name="Name">The column's name, without its unit.</param>
    /// <param name="Unit">The column's unit; empty if the header gives none.</param>
    internal readonly record struct Heading(string Name, string Unit);

    /// <summary>A line above the table, with its number in the file.</summary>
    private sealed record TitleLine(int Number, List<string> Cells, bool IsComment);
}
