using System.Text;

namespace Rig.Core.Files;

/// <summary>Writes a new comma-separated file in UTF-8, with LF line ends.</summary>
/// <remarks>
/// Text is quoted where it needs to be. Text that a spreadsheet would run as a formula, such as <c>=1+1</c>, gets an
/// apostrophe before it so that it stays text.
/// </remarks>
public sealed class CsvWriter : IDisposable
{
    private const int BufferChars = 1 << 16;
    private const string FormulaStarts = "=+-@\t\r";

    // The semicolon is here because some spreadsheets separate columns with it.
    private const string CharactersToQuote = ",;\"\n\r";

    private readonly StreamWriter writer;

    /// <summary>Creates the file and writes its header row.</summary>
    /// <param name="path">A name that is free. Any missing folders are created.</param>
    /// <param name="headings">The names of the columns.</param>
    /// <exception cref="InputException">The file exists already, or cannot be created.</exception>
    public CsvWriter(string path, params IEnumerable<string> headings)
    {
        var encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        writer = new StreamWriter(OutputFile.Create(path), encoding, BufferChars) { NewLine = "\n" };
        Row(headings);
    }

    /// <summary>Writes one row. Null and a <see cref="double"/> NaN are left empty, and booleans are 1 or 0.</summary>
    public void Row(params IEnumerable<object?> cells) => writer.WriteLine(string.Join(',', cells.Select(FormatCell)));

    /// <summary>Writes any rows that are still buffered, and closes the file.</summary>
    public void Dispose() => writer.Dispose();

    private static string FormatCell(object? value) =>
        value switch
        {
            string text => Escape(text),
            double.NaN => "",
            bool flag => flag ? "1" : "0",
            _ => $"{value}",
        };

    private static string Escape(string text)
    {
        var looksLikeFormula = text.Length > 0 && FormulaStarts.Contains(text[0]);
        if (looksLikeFormula)
            text = $"'{text}";

        if (!text.AsSpan().ContainsAny(CharactersToQuote))
            return text;

        var withDoubledQuotes = text.Replace("\"", "\"\"");
        return $"\"{withDoubledQuotes}\"";
    }
}
