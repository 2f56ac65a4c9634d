using System.Net;
using System.Text;

namespace Rig.Operator.Reports;

/// <summary>
/// Builds the text of a web page. Every value that is interpolated into its markup is escaped, so that what a user has
/// typed stays text.
/// </summary>
internal sealed class Html
{
    private readonly StringBuilder page = new();

    /// <summary>Adds markup. Its literal parts are taken as they are, and its values are escaped.</summary>
    public void Write(FormattableString markup)
    {
        var values = Array.ConvertAll(markup.GetArguments(), Escape);
        page.AppendFormat(markup.Format, values);
    }

    /// <summary>Adds markup as <see cref="Write"/> does, and ends the line.</summary>
    public void WriteLine(FormattableString markup)
    {
        Write(markup);
        page.Append('\n');
    }

    /// <summary>Adds a table of plain text, which scrolls sideways if it is too wide.</summary>
    public void WriteTable(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows)
    {
        BeginTable(headings);
        foreach (var row in rows)
            WriteRow("td", row);
        EndTable();
    }

    /// <summary>Starts a table whose rows the caller writes. <see cref="EndTable"/> ends it.</summary>
    public void BeginTable(IEnumerable<string> headings)
    {
        Write($"<div class=\"table\"><table>");
        WriteRow("th", headings);
    }

    /// <summary>Adds cells of plain text to a row.</summary>
    public void WriteCells(params IEnumerable<string> cells)
    {
        foreach (var cell in cells)
            Write($"<td>{cell}</td>");
    }

    /// <summary>Ends a table.</summary>
    public void EndTable() => WriteLine($"</table></div>");

    /// <summary>Starts a part that can be folded away under a line of text. <see cref="EndFold"/> ends it.</summary>
    public void BeginFold(string summary, bool isOpen)
    {
        var openAttribute = isOpen ? " open" : "";
        WriteLine($"<details{openAttribute}><summary>{summary}</summary>");
    }

    /// <summary>Ends a part that can be folded away.</summary>
    public void EndFold() => WriteLine($"</details>");

    /// <summary>Adds a style sheet. It is not escaped, so it must hold nothing that a user has typed.</summary>
    public void WriteStyle(string css) => page.Append($"<style>{css}</style>\n");

    /// <summary>The page as it has been written so far.</summary>
    public override string ToString() => page.ToString();

    private static object? Escape(object? value)
    {
        // Numbers and dates need no escaping, and must stay as they are for a format such as 0.0 to apply.
        var isNumberOrDate = value is IFormattable and not Enum;
        return isNumberOrDate ? value : WebUtility.HtmlEncode($"{value}");
    }

    private void WriteRow(string cellTag, IEnumerable<string> cells)
    {
        Write($"<tr>");
        foreach (var cell in cells)
            Write($"<{cellTag}>{cell}</{cellTag}>");
        WriteLine($"</tr>");
    }
}
