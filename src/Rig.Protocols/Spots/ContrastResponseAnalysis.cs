using Rig.Models;
using Rig.Models.Cells;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Fits the response to a flashed spot against its contrast.</summary>
/// <remarks>
/// The model is a cumulative Gaussian (Turner 2017), fitted to the response in the first 200 ms of each flash. Trials
/// that were cut short are left out.
/// </remarks>
internal static class ContrastResponseAnalysis
{
    /// <summary>The condition that holds a spot's Weber contrast.</summary>
    public const string ContrastKey = "contrast";

    private const string ContrastLabel = "Weber contrast";
    private const double WindowSeconds = 0.2;
    private const int OnColour = 0;
    private const int OffColour = 1;

    /// <summary>Fits and draws every unit, and then draws all the fitted curves on one scale.</summary>
    public static Findings Analyse(TrialSet set)
    {
        var findings = new Findings();
        var trials = set.Whole();
        if (trials.Count == 0)
            return findings;

        var fitted = new List<ContrastResponse>();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var fit = AddUnit(findings, set, trials, unit);
            if (fit.IsGood)
                fitted.Add(fit.Value);
        }

        if (fitted.Count > 1)
            findings.Show(PopulationFigure(fitted, trials));
        return findings;
    }

    private static Fit<ContrastResponse> AddUnit(Findings findings, TrialSet set, List<Trial> trials, int unit)
    {
        var points = trials.ConvertAll(trial => (ContrastOf(trial), trial.FlashResponse(unit, WindowSeconds)));
        var earlier = set.Known.Of<ContrastResponse>(unit);
        var fit = ContrastResponse.Of(points, set.Noise(unit), earlier, set.Cancel);
        findings.Add("contrast-response", unit, fit);

        findings.Show(unit, () => CurveFigure(points, fit, trials[0].ResponseUnitOf(unit)));
        findings.Show(unit, () => TrialOverview.Responses(trials, unit, [ContrastKey]).First());
        return fit;
    }

    private static double ContrastOf(Trial trial) => trial.Condition(ContrastKey);

    private static Figure CurveFigure(
        List<(double Contrast, double Response)> points,
        Fit<ContrastResponse> fit,
        string responseUnit
    )
    {
        Series? curve = null;
        var caption = $"No fit: {fit.Reason}.";
        if (fit.IsGood)
        {
            var lowest = points.Min(point => point.Contrast);
            var highest = points.Max(point => point.Contrast);
            curve = Series.Curve(fit.Value.At, lowest, highest, "Cumulative Gaussian", colour: 1);
            caption = $"The first 200 ms. Held-out R² {fit.Value.HeldOutR2:0.00}.";
        }

        var figure = SpotCurve.Draw("Contrast response", ContrastLabel, responseUnit, points, curve);
        return figure with { Caption = caption };
    }

    private static Figure PopulationFigure(List<ContrastResponse> cells, List<Trial> trials)
    {
        var lowest = trials.Min(ContrastOf);
        var highest = trials.Max(ContrastOf);

        var curves = new List<Series>();
        foreach (var cell in cells)
        {
            // The legend names ON and OFF once each.
            var colour = cell.IsOn ? OnColour : OffColour;
            var polarity = cell.IsOn ? "ON" : "OFF";
            var isInLegend = curves.Exists(curve => curve.Colour == colour);
            var label = isInLegend ? "" : polarity;

            var atGrey = cell.At(contrast: 0);
            var largestChange = Math.Max(Math.Abs(cell.At(lowest) - atGrey), Math.Abs(cell.At(highest) - atGrey));
            double ShareOfLargest(double contrast) => (cell.At(contrast) - atGrey) / largestChange;
            curves.Add(Series.Curve(ShareOfLargest, lowest, highest, label, colour));
        }

        return new Figure(
            "Contrast responses of all units",
            ContrastLabel,
            "Response from grey (share of largest)",
            curves
        );
    }
}
