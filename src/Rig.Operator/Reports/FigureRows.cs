using Rig.Operator.Figures;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Reports;

/// <summary>Puts figures on a page. One that several groups have gets a row, with the groups side by side.</summary>
/// <param name="html">The page to write to.</param>
/// <param name="theme">The colours of the figures.</param>
/// <param name="groups">The groups, in the order in which they began.</param>
internal sealed class FigureRows(Html html, FigureTheme theme, IReadOnlyList<string> groups)
{
    /// <summary>Writes some figures. Those with the same step, unit and title are compared.</summary>
    public void Write(IEnumerable<FigureRecord> figures)
    {
        var kinds = figures.GroupBy(record => (record.Step, record.Unit, record.Figure.Title)).ToList();
        foreach (var compared in kinds.Where(kind => kind.Count() > 1))
        {
            html.WriteLine($"<div class=\"figures compared\">");
            WriteAlike(compared.InOrderOf(groups, record => record.Group));
            html.WriteLine($"</div>");
        }

        html.WriteLine($"<div class=\"figures\">");
        foreach (var single in kinds.Where(kind => kind.Count() == 1))
            WriteAlike([.. single]);
        html.WriteLine($"</div>");
    }

    private void WriteAlike(List<FigureRecord> records)
    {
        var pngs = FigurePainter.PngsToCompare(records.ConvertAll(record => record.Figure), theme);
        foreach (var (record, png) in records.Zip(pngs))
        {
            html.Write($"<figure>");
            if (records.Count > 1 || record.Group.Length > 0)
                html.Write($"<div class=\"group\">{GroupNames.Shown(record.Group)}</div>");

            var pngBase64 = Convert.ToBase64String(png);
            html.WriteLine($"<img alt=\"{record.Figure.Title}\" src=\"data:image/png;base64,{pngBase64}\">");
            html.WriteLine($"<figcaption>{record.Figure.Caption}</figcaption></figure>");
        }
    }
}
