using System.Net;
using System.Text;

namespace Rig.Operator.Reports;

/// <summary>Builds a page. Whatever is interpolated into <see cref="Add"/> is escaped, so users' text stays text.</summary>
internal sealed class Html
{
    private readonly StringBuilder page = new();

    public void Add(FormattableString markup) =>
        page.AppendFormat(
                markup.Format,
                [
                    .. markup
                        .GetArguments()
                        .Select(value =>
                            value is IFormattable and not Enum ? value : WebUtility.HtmlEncode($"{value}")
                        ),
                ]
            )
            .Append('\n');

    public void Table(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows)
    {
        static string Cells(string tag, IEnumerable<string> cells) =>
            string.Concat(cells.Select(cell => $"<{tag}>{WebUtility.HtmlEncode(cell)}</{tag}>"));
        page.Append("<div class=\"table\"><table><tr>").Append(Cells("th", headings)).Append("</tr>\n");
        foreach (var row in rows)
            page.Append("<tr>").Append(Cells("td", row)).Append("</tr>\n");
        page.Append("</table></div>\n");
    }

    public void Style(string css) => page.Append("<style>").Append(css).Append("</style>\n");

    public override string ToString() => page.ToString();
}
