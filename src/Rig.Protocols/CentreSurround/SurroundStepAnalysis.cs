using Rig.Models.Images;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Experiments.Analyses;

/// <summary>Compares responses to detail in the centre and to its equivalent disc, under each surround.</summary>
/// <remarks>
/// The trials are grouped by the contrast of the surround, and each group gives a nonlinearity index (NLI) for each
/// unit. The index under a surround at the background is stored under the usual name. The others have the contrast in
/// their name, as in <c>nonlinearity-index-surround+0.5</c>.
/// </remarks>
internal static class SurroundStepAnalysis
{
    /// <summary>The condition that holds the Weber contrast of a trial's surround.</summary>
    public const string ContrastKey = "surround_contrast";

    private const string ContrastLabel = "Surround contrast (Weber)";

    /// <summary>Fits and draws the indices of every unit, and their mean over units.</summary>
    public static Findings Analyse(TrialSet set)
    {
        var findings = new Findings();
        var trials = set.Whole();
        if (trials.Count == 0)
            return findings;

        var indicesOfAllUnits = new List<(double Contrast, double Nli)>();
        var unitsWithAnIndex = 0;
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var indices = FitIndices(findings, trials, unit);
            findings.Show(unit, () => DrawResponses(trials, unit));
            if (indices.Count == 0)
                continue;

            findings.Show(unit, () => DrawIndices(indices));
            indicesOfAllUnits.AddRange(indices.Select(index => (index.Contrast, index.Nli)));
            unitsWithAnIndex++;
        }

        if (unitsWithAnIndex > 1)
            findings.Show(DrawPopulation(indicesOfAllUnits));
        return findings;
    }

    private static double SurroundContrast(Trial trial) => trial.Condition(ContrastKey);

    /// <summary>Adds a unit's fit for each surround, and returns the good ones in order of contrast.</summary>
    private static List<(double Contrast, double Nli, double Error)> FitIndices(
        Findings findings,
        List<Trial> trials,
        int unit
    )
    {
        var indices = new List<(double Contrast, double Nli, double Error)>();
        foreach (var group in trials.GroupBy(SurroundContrast).OrderBy(group => group.Key))
        {
            var contrast = group.Key;
            var (imageResponses, discResponses) = DiscCondition.FlashResponses(group, unit);
            var fit = NonlinearityIndex.Of(imageResponses, discResponses);
            findings.Add(ModelName(contrast), unit, fit, nli => new
            {
                Nli = nli.Index,
                nli.ImageResponse,
                nli.DiscResponse,
                SurroundContrast = contrast,
            });
            if (fit.IsGood)
                indices.Add((contrast, fit.Value.Index.Value, fit.Value.Index.StandardError));
        }
        return indices;
    }

    private static string ModelName(double surroundContrast) =>
        surroundContrast == 0
            ? FitRecord.NonlinearityModel
            : FormattableString.Invariant($"nonlinearity-index-surround{surroundContrast:+0.###;-0.###}");

    private static Figure DrawResponses(List<Trial> trials, int unit)
    {
        (double Contrast, double Response) PointOf(Trial trial) => (SurroundContrast(trial), trial.FlashResponse(unit));

        var imageMeans = Charts.Means(trials.Where(DiscCondition.ShowsImage).Select(PointOf), "Image", colour: 1);
        var discMeans = Charts.Means(trials.Where(DiscCondition.ShowsDisc).Select(PointOf), "Disc", colour: 0);
        var yLabel = $"Response ({trials[0].ResponseUnitOf(unit)})";
        return new Figure("Image and disc under a surround", ContrastLabel, yLabel, [.. imageMeans, .. discMeans]);
    }

    private static Figure DrawIndices(List<(double Contrast, double Nli, double Error)> indices)
    {
        var line = Series.Line(indices.Select(index => (index.Contrast, index.Nli)));
        return new Figure("NLI against surround contrast", ContrastLabel, "NLI", [line, Series.WithErrors(indices)]);
    }

    private static Figure DrawPopulation(List<(double Contrast, double Nli)> indices) =>
        new("NLI of all units", ContrastLabel, "NLI", Charts.Means(indices)) { Caption = "Mean ± SE over units." };
}
