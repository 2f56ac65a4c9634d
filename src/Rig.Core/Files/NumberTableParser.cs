using System.Text.RegularExpressions;
using static Rig.Core.Files.NumberTableCells;

namespace Rig.Core.Files;

/// <summary>Works out which character separates the columns of a <see cref="NumberTable"/>, and reads it so.</summary>
/// <remarks>
/// A first line such as <c>sep=;</c> settles the matter. Otherwise the parser samples the first lines of numbers, and
/// takes a semicolon, tab or bar that most of them have. Failing that, blanks separate the columns unless there are
/// commas. A comma may also mark decimals, so the table is then read both ways. If both readings fit and nothing in the
/// file favours one, the parser refuses to guess.
/// </remarks>
/// <param name="path">The file's name in messages.</param>
/// <param name="text">The file's whole text.</param>
/// <param name="minColumns">The fewest columns that the table may have.</param>
/// <param name="maxColumns">The most columns that the table may have.</param>
internal sealed partial class NumberTableParser(string path, string text, int minColumns, int maxColumns)
{
    private const int MaxSampledLines = 200;
    private const int LongestLineOfFewColumns = 1 << 20;
    private const int LongestCell = 32;
    private const string UnambiguousSeparators = ";\t|";

    private readonly NumberTableText source = new(path, text);

    /// <summary>Reads the table.</summary>
    /// <exception cref="InputException">The text is not such a table, or could be read in two ways.</exception>
    public NumberTable Parse()
    {
        RequireShortLines();
        if (NumberTableText.DeclaredSeparator(source.FirstLine()) is { } declared)
            return ReadSeparatedBy(declared);

        var sample = SampleLinesOfNumbers();
        foreach (var separator in UnambiguousSeparators)
        {
            var linesWithIt = sample.Count(line => line.Trim().Contains(separator));
            if (linesWithIt > sample.Count / 2)
                return ReadSeparatedBy(separator);
        }

        if (!sample.Any(line => line.Contains(',')))
            return ReadSeparatedBy(Blank);
        if (sample.Any(line => SeparatingComma().IsMatch(line)))
            return ReadSeparatedBy(',');
        return ReadWithAmbiguousCommas(sample);
    }

    /// <summary>Refuses a line that cannot fit the columns, before it is split into millions of cells.</summary>
    private void RequireShortLines()
    {
        var longestLine = LongestLineOfFewColumns + ((long)LongestCell * maxColumns);
        if (text.Length <= longestLine)
            return;

        foreach (var (number, line) in source.Lines())
        {
            if (line.Length > longestLine && !NumberTableText.IsComment(line))
                throw source.ErrorAt(
                    number,
                    $"the line has {line.Length:N0} characters; the table must have at most {maxColumns:N0} columns"
                );
        }
    }

    /// <summary>The first lines that start with a value, with a 0 in place of anything in quotes.</summary>
    private List<string> SampleLinesOfNumbers()
    {
        List<string> sample = [];
        foreach (var (_, line) in source.Lines())
        {
            var fromFirstCell = line.TrimStart().TrimStart('"', ';');
            if (IsMeantAsValue(fromFirstCell))
                sample.Add(QuotedText().Replace(line, "0"));
            if (sample.Count == MaxSampledLines)
                break;
        }
        return sample;
    }

    /// <summary>Reads a table with lines such as "1,5", in which each comma may mark decimals or end a cell.</summary>
    private NumberTable ReadWithAmbiguousCommas(List<string> sample)
    {
        // Where one reading fails, the filters decide whether its error is the one that will help the user.
        var hasBlanks = sample.Any(line => line.Trim().Contains(Blank));
        NumberTable asDecimals;
        try
        {
            asDecimals = ReadSeparatedBy(Blank);
        }
        catch (InputException) when (!hasBlanks && maxColumns > 1)
        {
            return ReadSeparatedBy(',');
        }

        NumberTable asColumns;
        try
        {
            asColumns = ReadSeparatedBy(',');
        }
        catch (InputException) when (!IsCommaSeparatedHeader(source.FirstLine()))
        {
            return asDecimals;
        }

        // Both readings fit. A header with a name for each column favours columns.
        if (asColumns.Names is not null)
            return asColumns;

        // Nobody writes the whole number 5 as "05".
        if (sample.Any(line => LeadingZeroAfterComma().IsMatch(line)))
            return asDecimals;

        throw source.ErrorAt(
            asColumns.Line(row: 0),
            $"'{NumberTableText.Excerpt(sample[0])}' may be one number with a decimal comma, or two; "
                + "use decimal points, or make the first line sep=, if commas separate columns"
        );
    }

    private NumberTable ReadSeparatedBy(char separator) =>
        new NumberTableReader(source, separator).Read(minColumns, maxColumns);

    /// <summary>Whether a line is like "time,power": several names, with commas and no blanks between them.</summary>
    private static bool IsCommaSeparatedHeader(string line)
    {
        if (NumberTableText.IsComment(line) || line.Trim().Contains(Blank))
            return false;

        var cells = Split(line, ',');
        return cells.Count > 1 && !cells.Any(IsMeantAsValue);
    }

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex QuotedText();

    /// <summary>Matches a sign that the commas of a line cannot be decimal marks.</summary>
    [GeneratedRegex(
        """
              \.             # a decimal point
            | , (?![0-9])    # a comma with no digit after it
            | , [^\s,]* ,    # two commas in one word
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex SeparatingComma();

    [GeneratedRegex(",0[0-9]")]
    private static partial Regex LeadingZeroAfterComma();
}
