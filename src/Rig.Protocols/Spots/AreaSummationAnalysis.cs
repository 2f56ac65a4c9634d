using Rig.Models;
using Rig.Models.Cells;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Fits the response to a flashed spot against its diameter, for the sizes of centre and surround.</summary>
/// <remarks>
/// The model is a difference of Gaussians. Turner (2017) sums it in two ways, over the spot's area (the radial form)
/// and along its diameter (the line integral), and both are fitted. The figures and later steps use the radial form.
/// Trials that were cut short are left out.
/// </remarks>
internal static class AreaSummationAnalysis
{
    /// <summary>The condition that holds a spot's diameter in µm.</summary>
    public const string DiameterKey = "diameter_um";

    /// <summary>Fits and draws every unit, and then compares the sizes of those with a clear surround.</summary>
    /// <param name="set">The trials.</param>
    /// <param name="noise">How the responses are taken to scatter; by default, as their kind does.</param>
    public static Findings Analyse(TrialSet set, ResponseNoise? noise = null)
    {
        var findings = new Findings();
        var trials = set.Whole();
        if (trials.Count == 0)
            return findings;

        var sizes = new List<(double CentreUm, double SurroundUm)>();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var fit = AddUnit(findings, set, trials, unit, noise ?? set.Noise(unit));
            if (fit.IsGood && fit.Value.HasSurround)
                sizes.Add((fit.Value.CentreDiameterUm.Value, fit.Value.SurroundDiameterUm.Value));
        }

        if (sizes.Count > 1)
            findings.Show(SizesFigure(sizes));
        return findings;
    }

    /// <summary>Adds one unit's fits and figures, and gives its fit in the radial form.</summary>
    private static Fit<AreaSummation> AddUnit(
        Findings findings,
        TrialSet set,
        List<Trial> trials,
        int unit,
        ResponseNoise noise
    )
    {
        var points = trials.ConvertAll(trial => (trial.Condition(DiameterKey), trial.FlashResponse(unit)));
        var earlier = set.Known.Of<AreaSummation>(unit);
        var lineFit = AreaSummation.Of(points, noise, SummationForm.LineIntegral, cancellation: set.Cancel);
        var radialFit = AreaSummation.Of(points, noise, SummationForm.Radial, earlier, set.Cancel);

        // Later steps find the last good fit of a type, so the radial form comes last.
        findings.Add("area-summation-line-integral", unit, lineFit);
        findings.Add("area-summation", unit, radialFit);

        findings.Show(unit, () => CurveFigure(points, radialFit, trials[0].ResponseUnitOf(unit)));
        findings.Show(unit, () => TrialOverview.Responses(trials, unit, [DiameterKey]).First());
        return radialFit;
    }

    private static Figure CurveFigure(
        List<(double DiameterUm, double Response)> points,
        Fit<AreaSummation> fit,
        string responseUnit
    )
    {
        Series? curve = null;
        var caption = $"No fit: {fit.Reason}.";
        if (fit.IsGood)
        {
            var largestUm = points.Max(point => point.DiameterUm);
            curve = Series.Curve(fit.Value.At, from: 0, to: largestUm, "Difference of Gaussians", colour: 1);

            var centreUm = fit.Value.CentreDiameterUm;
            caption = $"Centre {centreUm.Value:0} ± {centreUm.StandardError:0} µm across (2σ contour); {fit.Reason}.";
        }

        var figure = SpotCurve.Draw("Area summation", "Spot diameter (µm)", responseUnit, points, curve);
        return figure with { Caption = caption };
    }

    private static Figure SizesFigure(List<(double CentreUm, double SurroundUm)> sizes) =>
        new("Centre and surround sizes", "Centre diameter (µm)", "Surround diameter (µm)", [Series.Points(sizes)])
        {
            Caption = "One point for each unit with a clear surround; 2σ contours.",
        };
}
