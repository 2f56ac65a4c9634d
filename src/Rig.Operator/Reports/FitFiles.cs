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
    /// <param name="figures">The figures. Each becomes a PNG that is named by its step, unit, title and group.</param>
    public static void Write(string folder, IReadOnlyList<FitRecord> fits, IEnumerable<FigureRecord> figures)
    {
        OutputFile.CreateFolder(folder);
        JsonFile.Write(Path.Combine(folder, "fits.json"), fits.Select(ForJson));
        WriteCsv(Path.Combine(folder, "fits.csv"), fits);
        WriteFigures(Path.Combine(folder, "figures"), figures, stepWord: "step");
    }

    /// <summary>Writes a PNG of each figure into a folder, which is made if there is any.</summary>
    /// <param name="folder">Where they go.</param>
    /// <param name="figures">The figures.</param>
    /// <param name="stepWord">What their step's number counts, such as "step" or "pool".</param>
    public static void WriteFigures(string folder, IEnumerable<FigureRecord> figures, string stepWord)
    {
        foreach (var record in figures)
        {
            var path = OutputFile.FirstFree(Path.Combine(folder, FileNameOf(record, stepWord)));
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
            fit.Group,
        };

    /// <summary>A name such as <c>step0-unit3-receptive-field.png</c>, or <c>step0-unit3-raster-drug.png</c>.</summary>
    private static string FileNameOf(FigureRecord record, string stepWord)
    {
        var step = record.Step >= 0 ? $"{stepWord}{record.Step}-" : "";
        var unit = record.Unit >= 0 ? $"unit{record.Unit}-" : "";
        var characters = record.Figure.Title.Take(LongestTitleInName).Select(LowerCaseOrHyphen);
        var title = string.Concat(characters).Trim('-');
        var group = record.Group.Length > 0 ? $"-{SafeNames.Of(record.Group).ToLowerInvariant()}" : "";
        return $"{step}{unit}{title}{group}.png";
    }

    private static char LowerCaseOrHyphen(char character) =>
        char.IsAsciiLetterOrDigit(character) ? char.ToLowerInvariant(character) : '-';
}
