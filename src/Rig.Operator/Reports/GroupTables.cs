using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Reports;

/// <summary>Tables of one model's fits, in which the groups stand side by side.</summary>
/// <param name="html">The page to write to.</param>
/// <param name="groups">The groups, in the order in which they began.</param>
internal sealed class GroupTables(Html html, IReadOnlyList<string> groups)
{
    /// <summary>How many of the things that were left out are listed for a population.</summary>
    private const int MostRemarks = 3;

    /// <summary>Writes one unit's fits, with a column for each group and a row for each number.</summary>
    /// <param name="fits">One for each group.</param>
    /// <param name="sourceOf">Says which runs a group's fit comes from; null if they are all of one run.</param>
    public void WriteUnit(IReadOnlyList<FitRecord> fits, Func<string, string>? sourceOf = null)
    {
        var columns = fits.InOrderOf(groups, fit => fit.Group);
        Begin(columns.ConvertAll(fit => fit.Group));
        WriteRow("verdict", columns.Select(fit => fit.Verdict));
        foreach (var key in KeysOf(columns))
            WriteRow(key, columns.Select(fit => ReportText.FitValue(fit, key)));

        WriteRemark("remarks", columns.ConvertAll(fit => fit.Reason));
        WriteRemark("from", columns.ConvertAll(fit => sourceOf?.Invoke(fit.Group) ?? ""));
        End();
    }

    /// <summary>
    /// Writes the medians over many units. They are of the same units in every group, since a drug that silenced the
    /// weak ones would otherwise seem to strengthen the responses.
    /// </summary>
    public void WritePopulation(IReadOnlyList<FitRecord> fits, Func<string, string>? sourceOf = null)
    {
        var columns = fits.GroupBy(fit => fit.Group).InOrderOf(groups, group => group.Key);
        var goodFits = fits.Where(fit => fit.Verdict == FitRecord.Good).ToList();
        var goodCounts = goodFits.CountBy(fit => fit.Unit);
        var common = goodCounts.Where(unit => unit.Value == columns.Count).Select(unit => unit.Key).ToHashSet();

        Begin(columns.ConvertAll(group => group.Key));
        WriteRow(
            "good fits",
            columns.Select(group => $"{goodFits.Count(fit => fit.Group == group.Key)} of {group.Count()}")
        );
        var compared = columns.ConvertAll(group => group.Where(fit => common.Contains(fit.Unit)).ToList());
        foreach (var key in KeysOf(compared.SelectMany(group => group)))
            WriteRow(key, compared.Select(group => MedianText(group, key)));

        WriteRemark("left out", columns.ConvertAll(LeftOutText));
        WriteRemark("from", columns.ConvertAll(group => sourceOf?.Invoke(group.Key) ?? ""));
        End();

        var which = columns.Count > 1 ? "with a good fit in every group" : "with a good fit";
        var units = ReportText.Counted(common.Count, "unit");
        if (common.Count > 0)
            html.WriteLine($"<p class=\"quiet\">Medians, with quartiles in brackets, of the {units} {which}.</p>");
        else if (goodFits.Count > 0)
            html.WriteLine($"<p class=\"quiet\">No unit has a good fit in every group, so there are no medians.</p>");
    }

    /// <summary>Writes a row for each fit, with each unit's groups one under the other.</summary>
    public void WriteEveryUnit(IReadOnlyList<FitRecord> fits)
    {
        var keys = KeysOf(fits);
        var hasGroups = fits.Any(fit => fit.Group.Length > 0);
        string[] RowOf(FitRecord fit)
        {
            string[] group = hasGroups ? [GroupNames.Shown(fit.Group)] : [];
            var values = keys.Select(key => ReportText.FitValue(fit, key));
            return [fit.Unit < 0 ? "" : $"{fit.Unit}", .. group, fit.Verdict, .. values, fit.Reason];
        }

        string[] groupHeading = hasGroups ? ["group"] : [];
        var ordered = fits.GroupBy(fit => fit.Unit).SelectMany(unit => unit.InOrderOf(groups, fit => fit.Group));
        html.WriteTable(["unit", .. groupHeading, "verdict", .. keys, "why"], ordered.Select(RowOf));
    }

    private static List<string> KeysOf(IEnumerable<FitRecord> fits) =>
        [.. fits.SelectMany(fit => fit.Values.Keys).Distinct()];

    private static string MedianText(List<FitRecord> fits, string key)
    {
        // The median of directions on either side of 0° would point the wrong way.
        if (key.EndsWith("_deg", StringComparison.Ordinal))
            return "an angle; see each unit";

        var values = fits.Select(fit => fit.Values.GetValueOrDefault(key, double.NaN));
        var sorted = values.Where(double.IsFinite).Order().ToList();
        string Quantile(double share)
        {
            var place = share * (sorted.Count - 1);
            var below = (int)place;
            var above = Math.Min(below + 1, sorted.Count - 1);
            return ReportText.Rounded(double.Lerp(sorted[below], sorted[above], place - below));
        }

        return sorted.Count == 0 ? "" : $"{Quantile(0.5)} [{Quantile(0.25)}, {Quantile(0.75)}]";
    }

    private static string LeftOutText(IEnumerable<FitRecord> fits)
    {
        var phrases = fits.SelectMany(fit => fit.Reason.Split("; "));
        var counts = phrases.Where(phrase => phrase.Contains("left out")).CountBy(phrase => phrase).ToList();
        var commonest = counts.OrderByDescending(count => count.Value).Take(MostRemarks);
        var listed = commonest.Select(count => $"{count.Key} ({ReportText.Counted(count.Value, "unit")})");
        return string.Join("; ", counts.Count > MostRemarks ? listed.Append("and more") : listed);
    }

    private void Begin(List<string> shown)
    {
        html.Write($"<div class=\"groups\">");
        var hasNames = shown is not [""];
        html.BeginTable(hasNames ? ["", .. shown.Select(GroupNames.Shown)] : []);
    }

    private void End()
    {
        html.EndTable();
        html.WriteLine($"</div>");
    }

    private void WriteRow(string heading, IEnumerable<string> cells, string cssClass = "")
    {
        html.Write($"<tr class=\"{cssClass}\">");
        html.WriteCells([heading, .. cells]);
        html.WriteLine($"</tr>");
    }

    private void WriteRemark(string heading, List<string> cells)
    {
        if (cells.Exists(cell => cell.Length > 0))
            WriteRow(heading, cells, cssClass: "remark");
    }
}
