namespace Rig.Core.Files;

/// <summary>A table of finite numbers from a text file, as a meter, a spreadsheet, MATLAB or a person wrote it.</summary>
public sealed class NumberTable
{
    public const long DefaultLimitBytes = 32 << 20;
    private readonly List<double> values;
    private readonly List<int> lines;
    private readonly string[] units;

    internal NumberTable(List<double> values, List<int> lines, string[] units, string[]? names) =>
        (this.values, this.lines, this.units, Names) = (values, lines, units, names);

    public int Rows => lines.Count;

    public int Columns => units.Length;

    /// <summary>The header's names, without any unit in brackets; null if the file has no header.</summary>
    public IReadOnlyList<string>? Names { get; }

    public double this[int row, int column] =>
        (uint)column < Columns
            ? values[(row * Columns) + column]
            : throw new ArgumentOutOfRangeException(nameof(column));

    /// <summary>Reads at least one row. The limits on columns also decide whether "1,5" is one number or two.</summary>
    public static NumberTable Read(
        string path,
        int minColumns = 1,
        int maxColumns = int.MaxValue,
        long limitBytes = DefaultLimitBytes
    ) => new NumberTableParser(path, TextFile.Read(path, limitBytes), minColumns, maxColumns).Parse();

    public double[] Column(int column) => [.. Enumerable.Range(0, Rows).Select(row => this[row, column])];

    public double[] Row(int row) => [.. values.GetRange(row * Columns, Columns)];

    /// <summary>The row's line in the file, counted from 1, for messages.</summary>
    public int Line(int row) => lines[row];

    /// <summary>The text after each number ("nA"), or else in brackets in the header, or else "". Values are never scaled.</summary>
    public string Unit(int column) => units[column];

    /// <summary>The column named by the first alias that the header has, ignoring case, blanks and punctuation.</summary>
    public int? Find(params string[] aliases)
    {
        var keys = Names?.Select(Key).ToList() ?? [];
        return aliases.Select(alias => (int?)keys.IndexOf(Key(alias))).FirstOrDefault(index => index >= 0);
    }

    private static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();
}
