using System.Text;

namespace Rig.Core.Files;

/// <summary>Writes a new comma-separated file in which text stays text, also for a spreadsheet.</summary>
public sealed class CsvWriter : IDisposable
{
    private readonly StreamWriter writer;

    public CsvWriter(string path, params IEnumerable<string> headings)
    {
        writer = new StreamWriter(OutputFile.Create(path), new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };
        Row(headings);
    }

    /// <summary>Null and NaN are left empty.</summary>
    public void Row(params IEnumerable<object?> cells) => writer.WriteLine(string.Join(',', cells.Select(Cell)));

    public void Dispose() => writer.Dispose();

    private static string Cell(object? value)
    {
        if (value is not string text)
            return value switch
            {
                double.NaN => "",
                bool flag => flag ? "1" : "0",
                _ => $"{value}",
            };
        // A spreadsheet would run it as a formula.
        if (text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..])
            text = $"'{text}";
        return text.AsSpan().ContainsAny(",;\"\n\r") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
