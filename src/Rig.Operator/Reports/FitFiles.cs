using Rig.Core.Files;
using Rig.Operator.Figures;
using Rig.Recordings.Export;
using Rig.Recordings.Log;

namespace Rig.Operator.Reports;

/// <summary>Writes fits and figures as files that other programs can read.</summary>
public static class FitFiles
{
    private const int LongestTitleInName = 80;

    // Twice the size on a screen, which is sharp enough to print.
    private const double FigureScale = 2;

    /// <summary>Writes <c>fits.json</c>, <c>fits.csv</c> and <c>figures/</c> into a new folder.</summary>
    /// <param name="folder">The folder to create.</param>
    /// <param name="fits">The fits, whatever their verdicts.</param>
    /// <param name="figures">The figures. Each becomes a PNG that is named by its step, unit and title.</param>
    public static void Write(string folder, IReadOnlyList<FitRecord> fits, IEnumerable<FigureRecord> figures)
    {
        OutputFile.CreateFolder(folder);
        JsonFile.Write(Path.Combine(folder, "fits.json"), fits.Select(ForJson));
        WriteCsv(Path.Combine(folder, "fits.csv"), fits);

        foreach (var record in figures)
        {
            var path = OutputFile.FirstFree(Path.Combine(folder, "figures", FileNameOf(record)));
            var png = FigurePainter.Png(record.Figure, FigureTheme.Light, FigureScale);
            OutputFile.WriteBytes(path, png);
        }
    }

    /// <summary>Writes a table with one row for each number of each fit, and one row for a fit that failed.</summary>
    public static void WriteCsv(string path, IEnumerable<FitRecord> fits) => FitTable.Write(path, fits);

    /// <summary>Picks out the members of a fit that <c>fits.json</c> has, as an object to serialise.</summary>
    public static object ForJson(FitRecord fit) =>
        new
        {
            fit.Step,
            fit.Model,
            fit.Unit,
            fit.Verdict,
            fit.Reason,
            fit.Values,
            fit.Errors,
        };

    /// <summary>A name such as <c>step0-unit3-receptive-field.png</c>.</summary>
    private static string FileNameOf(FigureRecord record)
    {
        var step = record.Step >= 0 ? $"step{record.Step}-" : "";
        var unit = record.Unit >= 0 ? $"unit{record.Unit}-" : "";
        var characters = record.Figure.Title.Take(LongestTitleInName).Select(LowerCaseOrHyphen);
        var title = string.Concat(characters).Trim('-');
        return $"{step}{unit}{title}.png";
    }

    private static char LowerCaseOrHyphen(char character) =>
        char.IsAsciiLetterOrDigit(character) ? char.ToLowerInvariant(character) : '-';
}
