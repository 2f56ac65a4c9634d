using Rig.Core.Files;
using Rig.Operator.Figures;
using Rig.Recordings.Export;
using Rig.Recordings.Log;

namespace Rig.Operator.Reports;

/// <summary>Fits and figures as files to take elsewhere.</summary>
public static class FitFiles
{
    /// <summary>Writes <c>fits.json</c>, <c>fits.csv</c> and <c>figures/</c> into a new folder.</summary>
    public static void Write(string folder, IReadOnlyList<FitRecord> fits, IEnumerable<FigureRecord> figures)
    {
        OutputFile.CreateFolder(folder);
        JsonFile.Write(Path.Combine(folder, "fits.json"), fits.Select(ForJson));
        WriteCsv(Path.Combine(folder, "fits.csv"), fits);
        foreach (var (step, unit, figure) in figures)
        {
            var title = string.Concat(
                    figure
                        .Title.Take(80)
                        .Select(letter => char.IsAsciiLetterOrDigit(letter) ? char.ToLowerInvariant(letter) : '-')
                )
                .Trim('-');
            var name = $"{(step >= 0 ? $"step{step}-" : "")}{(unit >= 0 ? $"unit{unit}-" : "")}{title}.png";
            OutputFile.WriteBytes(
                OutputFile.FirstFree(Path.Combine(folder, "figures", name)),
                FigurePainter.Png(figure, FigureTheme.Light, scale: 2)
            );
        }
    }

    /// <summary>One row for each number of each fit, and one for a fit that failed.</summary>
    public static void WriteCsv(string path, IEnumerable<FitRecord> fits) => FitTable.Write(path, fits);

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
}
