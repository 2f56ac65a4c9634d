using Rig.Models;
using Rig.Models.Cells;
using Rig.Models.Images;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Experiments.Analyses;

/// <summary>Compares responses to images and to their equivalent discs, when all units saw the same stimuli.</summary>
/// <remarks>
/// The stimulus comes in parts, which are image patches or the fixations of a movie. Each unit gets one nonlinearity
/// index (NLI) from its responses averaged over the parts, and a figure of the index of each part by itself.
/// </remarks>
/// <param name="findings">Where the fits and figures are put.</param>
/// <param name="set">Gives the units.</param>
/// <param name="trials">The trials to compare, each labelled with a <see cref="DiscCondition"/>.</param>
/// <param name="partName">What the figures call a part, such as "fixation".</param>
internal sealed class DiscComparison(Findings findings, TrialSet set, List<Trial> trials, string partName)
{
    /// <summary>Adds the fit and the figures of every unit, and a figure of them all.</summary>
    /// <param name="responsesOfUnit">Gives a unit's responses to each part, repeat by repeat.</param>
    public void AddAllUnits(Func<int, List<(double[] Image, double[] Disc)>> responsesOfUnit)
    {
        if (trials.Count == 0)
            return;

        var indices = new List<NonlinearityIndex>();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var parts = responsesOfUnit(unit);
            var fit = PatchNonlinearity.Of(parts);
            findings.Add(FitRecord.NonlinearityModel, unit, fit, nli => new
            {
                Nli = nli.Overall.Index,
                MeanNli = nli.MeanPatchNli,
                nli.Overall.ImageResponse,
                nli.Overall.DiscResponse,
            });
            if (fit.IsGood)
                indices.Add(fit.Value.Overall);

            ShowMeansOfParts(unit, parts, fit);
            ShowIndicesOfParts(unit, parts);
            findings.Show(unit, () => TrialOverview.Responses(trials, unit, [DiscCondition.Key]).First());
        }

        if (indices.Count > 1)
        {
            var responseUnit = trials[0].ResponseUnitOf(set.Units[0]);
            findings.Show(DiscFigures.Population("Image against disc, all units", responseUnit, indices));
        }
    }

    private void ShowMeansOfParts(int unit, List<(double[] Image, double[] Disc)> parts, Fit<PatchNonlinearity> fit)
    {
        var means = DiscFigures.MeanResponses(parts);
        if (means.Count == 0)
            return;

        var result = fit.IsGood ? $"NLI {fit.Value.Overall.Index}" : $"No NLI: {fit.Reason}";
        var caption = $"One point a {partName}. {result}.";
        var responseUnit = trials[0].ResponseUnitOf(unit);
        findings.Show(unit, () => DiscFigures.Scatter("Image against disc", responseUnit, means, caption));
    }

    private void ShowIndicesOfParts(int unit, List<(double[] Image, double[] Disc)> parts)
    {
        var points = new List<(double Part, double Nli, double Error)>();
        foreach (var (number, responses) in parts.Index())
        {
            var fit = NonlinearityIndex.Of(responses.Image, responses.Disc);
            if (fit.IsGood)
                points.Add((number, fit.Value.Index.Value, fit.Value.Index.StandardError));
        }
        if (points.Count == 0)
            return;

        findings.Show(unit, () =>
            new Figure($"NLI by {partName}", Charts.AxisLabel(partName), "NLI", [Series.WithErrors(points)])
            {
                Caption = "Bars are standard errors.",
            }
        );
    }
}
