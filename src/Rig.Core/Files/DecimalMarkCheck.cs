using System.Text.RegularExpressions;
using static Rig.Core.Files.NumberTableText;

namespace Rig.Core.Files;

/// <summary>Makes sure that no thousands separator in a <see cref="NumberTable"/> is read as a decimal mark.</summary>
/// <remarks>
/// A table must not have both points and commas in its numbers. Commas alone are accepted if some number, such as
/// "1,5", shows that they mark decimals, or if semicolons separate the columns.
/// </remarks>
/// <param name="source">The table's lines, for errors.</param>
/// <param name="separator">The character between cells.</param>
internal sealed partial class DecimalMarkCheck(NumberTableText source, char separator)
{
    private CellOnLine? firstWithPoint;
    private CellOnLine? firstWithComma;
    private bool commaMarksDecimals;

    /// <summary>Notes which marks a cell has.</summary>
    public void Observe(string cell, int lineNumber)
    {
        if (firstWithPoint is null && cell.Contains('.'))
            firstWithPoint = new CellOnLine(cell, lineNumber);

        if (!commaMarksDecimals && cell.Contains(','))
        {
            firstWithComma ??= new CellOnLine(cell, lineNumber);
            commaMarksDecimals = !MayBeThousands().IsMatch(cell);
        }
    }

    /// <summary>Refuses the table if the cells observed leave the decimal mark in doubt.</summary>
    public void RequireOneClearMark()
    {
        if (firstWithComma is null)
            return;

        var commaCell = Excerpt(firstWithComma.Cell);
        if (firstWithPoint is not null)
        {
            var pointCell = Excerpt(firstWithPoint.Cell);
            throw source.ErrorAt(
                firstWithComma.LineNumber,
                $"'{commaCell}' has a comma, and '{pointCell}' on line {firstWithPoint.LineNumber} has a point; "
                    + "use one decimal mark and no thousands separators"
            );
        }

        // Semicolons are what spreadsheets write where the comma is the decimal mark.
        if (!commaMarksDecimals && separator != ';')
        {
            throw source.ErrorAt(
                firstWithComma.LineNumber,
                $"the comma in '{commaCell}' may mark decimals or thousands; "
                    + "use decimal points and no thousands separators"
            );
        }
    }

    /// <summary>Matches a number such as "1,234", which is a little over one or a little over a thousand.</summary>
    [GeneratedRegex("^[-+−–]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9eE])")]
    private static partial Regex MayBeThousands();

    /// <summary>A cell's text and its line in the file, kept for a message.</summary>
    private sealed record CellOnLine(string Cell, int LineNumber);
}
