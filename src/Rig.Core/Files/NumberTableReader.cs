using static Rig.Core.Files.NumberTableText;

namespace Rig.Core.Files;

/// <summary>Reads the text of a <see cref="NumberTable"/> once, with a given separator.</summary>
/// <remarks>
/// Lines before the first that starts with a value go to <see cref="NumberTableHeader"/>. That first row fixes the
/// number of columns and the unit of each, and every later line must match it or be a comment.
/// </remarks>
/// <param name="source">The table's lines.</param>
/// <param name="separator">The character between cells, or <see cref="NumberTableCells.Blank"/>.</param>
internal sealed class NumberTableReader(NumberTableText source, char separator)
{
    // Beyond this many lines with no number, the file is probably not a table at all.
    private const int MaxTitleLines = 100;

    private readonly NumberTableHeader header = new(source, separator);
    private readonly DecimalMarkCheck decimalMarks = new(source, separator);
    private readonly List<double> values = [];
    private readonly List<int> rowLineNumbers = [];
    private string[] units = [];

    private bool HasRows => rowLineNumbers.Count > 0;

    /// <summary>Reads the whole table, which must have a number of columns within these limits.</summary>
    /// <exception cref="InputException">With this separator, the text is not such a table.</exception>
    public NumberTable Read(int minColumns, int maxColumns)
    {
        foreach (var (lineNumber, line) in source.Lines())
        {
            if (IsComment(line))
                ReadComment(lineNumber, line);
            else
                ReadTitleOrRow(lineNumber, line);
        }

        if (!HasRows)
            throw source.Error("no line starts with a number; the file must be a table of numbers");
        decimalMarks.RequireOneClearMark();
        RequireColumnCount(minColumns, maxColumns);

        var headings = header.FindHeadings(columnCount: units.Length);
        if (headings is null)
            return new NumberTable(values, rowLineNumbers, units, names: null);

        for (var column = 0; column < units.Length; column++)
        {
            if (units[column].Length == 0)
                units[column] = headings[column].Unit;
        }
        var names = Array.ConvertAll(headings, heading => heading.Name);
        return new NumberTable(values, rowLineNumbers, units, names);
    }

    private void ReadComment(int lineNumber, string line)
    {
        if (HasRows || header.LineCount >= MaxTitleLines)
            return;

        // numpy.savetxt writes its header as a comment.
        var withoutMark = line.TrimStart('#', '%', '/', ' ');
        header.Add(lineNumber, NumberTableCells.Split(withoutMark, separator), isComment: true);
    }

    private void ReadTitleOrRow(int lineNumber, string line)
    {
        var cells = NumberTableCells.Split(line, separator);
        if (cells.Count == 0)
            return;

        if (!HasRows)
        {
            if (DeclaredSeparator(line) is not null)
                return;

            var firstText = cells.First(cell => cell.Length > 0);
            if (!NumberTableCells.IsMeantAsValue(firstText) && header.LineCount <= MaxTitleLines)
            {
                header.Add(lineNumber, cells, isComment: false);
                return;
            }
            units = new string[cells.Count];
        }
        ReadRow(lineNumber, line, cells);
    }

    private void ReadRow(int lineNumber, string line, List<string> cells)
    {
        if (cells.Count != units.Length)
        {
            throw source.ErrorAt(
                lineNumber,
                $"'{Excerpt(line)}' has {cells.Count} values, and line {rowLineNumbers[0]} has {units.Length}; "
                    + "give every row the same columns, or start the line with # to leave it out"
            );
        }

        for (var column = 0; column < cells.Count; column++)
            ReadCell(lineNumber, column, cells[column]);
        rowLineNumbers.Add(lineNumber);
    }

    private void ReadCell(int lineNumber, int column, string cell)
    {
        if (!NumberTableCells.TryRead(cell, out var value, out var unit))
        {
            var fault = cell.Length == 0 ? "is empty" : $"has '{Excerpt(cell)}', which is not a number";
            throw source.ErrorAt(
                lineNumber,
                $"column {column + 1} {fault}; "
                    + "write a number such as -1234.5, delete the column, or start the line with # to leave it out"
            );
        }

        if (!HasRows)
            units[column] = unit;
        if (unit != units[column])
        {
            var unitAbove = units[column].Length == 0 ? "no unit" : $"the unit {Excerpt(units[column])}";
            throw source.ErrorAt(
                lineNumber,
                $"column {column + 1} has '{Excerpt(cell)}', and the rows above have {unitAbove}; "
                    + "use one unit for the whole column"
            );
        }

        values.Add(value);
        decimalMarks.Observe(cell, lineNumber);
    }

    private void RequireColumnCount(int minColumns, int maxColumns)
    {
        var columnCount = units.Length;
        if (columnCount >= minColumns && columnCount <= maxColumns)
            return;

        string wanted;
        if (minColumns == maxColumns)
            wanted = $"{minColumns}";
        else if (columnCount < minColumns)
            wanted = $"at least {minColumns}";
        else
            wanted = $"at most {maxColumns}";

        var found = columnCount == 1 ? "1 column" : $"{columnCount} columns";
        throw source.ErrorAt(rowLineNumbers[0], $"the table has {found}; it must have {wanted}");
    }
}
