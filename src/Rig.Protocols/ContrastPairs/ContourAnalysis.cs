using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Searches;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Searches;

/// <summary>Fits and draws the iso-response contours of the cells that <see cref="IsoResponse"/> has served.</summary>
internal static class ContourAnalysis
{
    private const int Grey = -1;

    /// <summary>Fits each unit's contour from the flashes that were meant for it.</summary>
    /// <param name="set">The trials and the units.</param>
    /// <param name="axisContrast">The response to this contrast on one set of tiles is the contour's.</param>
    /// <param name="responseOf">Measures a unit's response to a flash.</param>
    public static Findings Analyse(TrialSet set, double axisContrast, Func<Trial, int, double> responseOf)
    {
        var areLost = CellWatch.AreLostIn(set);
        var shownByUnit = set
            .Trials.SelectMany(ContourFlash.AllOf, (trial, flash) => (Trial: trial, Flash: flash))
            .Where(shown => shown.Flash.Spoke != ContourFlash.PolarityTest)
            .ToLookup(shown => shown.Flash.Unit);

        var findings = new Findings();
        foreach (var unit in set.Units)
        {
            // A search that has started again may have settled on the other polarity.
            var lastSign = shownByUnit[unit].Select(shown => Math.Sign(shown.Flash.SignedRadius)).LastOrDefault();
            var counted = shownByUnit[unit].Where(shown => Math.Sign(shown.Flash.SignedRadius) == lastSign).ToList();
            var responses = counted.ConvertAll(shown => shown.Flash.With(responseOf(shown.Trial, unit)));

            var fit = areLost
                ? Fit.TooLittleData<IsoContour>("the cell was lost")
                : IsoContour.Of(responses, axisContrast);
            findings.Add("iso-response", unit, fit, contour => new { contour.Rectification, contour.Convexity });
            findings.Show(unit, () => Draw(counted.ConvertAll(shown => shown.Flash), fit));
        }
        return findings;
    }

    /// <summary>Draws one cell's flashes in the plane of the two contrasts, with its contour if it has one.</summary>
    public static Figure Draw(List<ContourFlash> flashes, Fit<IsoContour> fit)
    {
        var contour = new List<ContrastPair>();
        var caption = fit.Reason;
        if (fit.Value is { } found)
        {
            foreach (var (spoke, logRadius) in found.LogRadii.Index())
            {
                var signedRadius = Math.CopySign(Math.Exp(logRadius.Value), flashes[0].SignedRadius);
                contour.Add(new ContourFlash(flashes[0].Unit, spoke, signedRadius).Contrasts);
            }
            caption =
                $"For a response of {found.Response:0.#}. "
                + $"Rectification {found.Rectification}, convexity {found.Convexity}.";
        }

        Series[] series =
        [
            Series.Points(AsPoints(flashes.Select(flash => flash.Contrasts)), "Flashes", Grey),
            Series.Line(AsPoints(contour), "Contour"),
            Series.Points(AsPoints(contour)),
        ];
        return new Figure("Iso-response contour", "Contrast A", "Contrast B", series)
        {
            EqualScales = true,
            Caption = caption,
        };
    }

    private static IEnumerable<(double X, double Y)> AsPoints(IEnumerable<ContrastPair> pairs) =>
        pairs.Select(pair => (pair.A, pair.B));
}
