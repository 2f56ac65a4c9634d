using Rig.Experiments.Protocols;
using Rig.Experiments.Running;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Selection;

/// <summary>A recording's fits and figures, in forms that tests can compare.</summary>
internal static class Results
{
    /// <summary>What <c>rig fit</c> makes of a recording as it now is on disk. No analysis may fail.</summary>
    public static Recording Refit(Recording recording) =>
        new RecordingAnalyser(Catalogue.BuiltIn) { Warn = Assert.Fail }.Analyse(Recording.Open(recording.Files.Folder));

    public static List<string> Fits(Recording recording, bool withReasons = true) =>
        [
            .. recording
                .Fits.Select(fit =>
                    $"{fit.Step} {fit.Group} {fit.Model} {fit.Unit} {fit.Verdict} {(withReasons ? fit.Reason : "")} "
                    + string.Join(' ', fit.Values.Select(value => $"{value.Key}={value.Value:G6}"))
                )
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>The fits, and a digest of the points of each figure.</summary>
    public static List<string> All(Recording recording, bool withReasons = true) =>
        [.. Fits(recording, withReasons), .. recording.Figures.Select(Describe).Order(StringComparer.Ordinal)];

    public static FitRecord Fit(this Recording recording, string model, string group = "") =>
        Assert.Single(recording.Fits, fit => fit.Model == model && fit.Group == group);

    public static List<string> Notes(this Recording recording, NoteKind kind) =>
        [.. recording.All<Note>().Where(note => note.Kind == kind).Select(note => note.Text)];

    /// <summary>How far a fitted position is from a true one, in µm.</summary>
    public static double ErrorUm(this FitRecord fit, Rig.Simulation.TrueCell cell) =>
        double.Hypot(fit.Values["x_um"] - cell.XUm, fit.Values["y_um"] - cell.YUm);

    private static string Describe(FigureRecord record)
    {
        var sums = record.Figure.Series.Select(series =>
            $"{series.X.Length}:{series.X.Where(x => !double.IsNaN(x)).Sum():G5}"
            + $":{series.Y.Where(y => !double.IsNaN(y)).Sum():G5}"
        );
        return $"{record.Step} {record.Group} {record.Unit} {record.Figure.Title} {string.Join(' ', sums)}";
    }
}
