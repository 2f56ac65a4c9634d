namespace Rig.Core.Files;

/// <summary>Finite numbers in rows and columns, from a text file that a meter, a program or a person wrote.</summary>
/// <remarks>
/// Columns may be separated by commas, semicolons, tabs, bars or blanks, and decimals marked by a point or a comma.
/// Titles, a header, units and comment lines are all allowed. A file that could be read in two ways is refused.
/// </remarks>
public sealed class NumberTable
{
    /// <summary>The size of the largest file that is read unless the caller says otherwise: 32 MiB.</summary>
    public const long DefaultLimitBytes = 32 << 20;

    private readonly List<double> values;
    private readonly List<int> lineNumbers;
    private readonly string[] units;

    /// <summary>Takes over what a parser has read.</summary>
    /// <param name="values">The numbers, row by row.</param>
    /// <param name="lineNumbers">Each row's line in the file.</param>
    /// <param name="units">Each column's unit, or "".</param>
    /// <param name="names">Each column's name; null if there is no header.</param>
    internal NumberTable(List<double> values, List<int> lineNumbers, string[] units, string[]? names)
    {
        this.values = values;
        this.lineNumbers = lineNumbers;
        this.units = units;
        Names = names;
    }

    /// <summary>The number of rows, not counting titles, headers or comments. It is at least 1.</summary>
    public int Rows => lineNumbers.Count;

    /// <summary>The number of values in each row.</summary>
    public int Columns => units.Length;

    /// <summary>The header's names, without any unit in brackets; null if the file has no header.</summary>
    public IReadOnlyList<string>? Names { get; }

    /// <summary>One number as it was written. Rows and columns count from 0.</summary>
    public double this[int row, int column]
    {
        get
        {
            if (column < 0 || column >= Columns)
                throw new ArgumentOutOfRangeException(nameof(column));
            return values[(row * Columns) + column];
        }
    }

    /// <summary>Reads a table. The limits on columns also help to decide whether "1,5" is one number or two.</summary>
    /// <param name="path">The file, in any encoding that <see cref="TextFile"/> reads.</param>
    /// <param name="minColumns">The fewest columns that the table may have.</param>
    /// <param name="maxColumns">The most columns that the table may have.</param>
    /// <param name="limitBytes">The size of the largest file to accept.</param>
    /// <exception cref="InputException">The file cannot be read as such a table, or is ambiguous.</exception>
    public static NumberTable Read(
        string path,
        int minColumns = 1,
        int maxColumns = int.MaxValue,
        long limitBytes = DefaultLimitBytes
    )
    {
        var text = TextFile.Read(path, limitBytes);
        return new NumberTableParser(path, text, minColumns, maxColumns).Parse();
    }

    /// <summary>A copy of one column, counted from 0.</summary>
    public double[] Column(int column) => [.. Enumerable.Range(0, Rows).Select(row => this[row, column])];

    /// <summary>A copy of one row, counted from 0.</summary>
    public double[] Row(int row) => [.. values.GetRange(row * Columns, Columns)];

    /// <summary>A row's line in the file, counted from 1, for messages.</summary>
    public int Line(int row) => lineNumbers[row];

    /// <summary>
    /// A column's unit: the text after each of its numbers, such as "nA", or else the unit in the header, or else "".
    /// Values are never scaled by it.
    /// </summary>
    public string Unit(int column) => units[column];

    /// <summary>Finds a column by its name in the header, ignoring letter case, blanks and punctuation.</summary>
    /// <param name="aliases">The names that the column may have, in order of preference.</param>
    /// <returns>The column's index; null if there is no header or it has none of the names.</returns>
    public int? Find(params string[] aliases)
    {
        if (Names is null)
            return null;

        var plainNames = Names.Select(Simplify).ToList();
        foreach (var alias in aliases)
        {
            var column = plainNames.IndexOf(Simplify(alias));
            if (column >= 0)
                return column;
        }
        return null;
    }

    private static string Simplify(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();
}
