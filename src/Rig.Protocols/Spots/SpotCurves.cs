using Rig.Models.Cells;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Fits the response to a flashed spot against its size or its contrast.</summary>
internal static class SpotCurves
{
    private const double ContrastWindowSeconds = 0.2;

    /// <summary>For trials with the condition <c>diameter_um</c>.</summary>
    public static Findings ByDiameter(TrialSet set)
    {
        var (findings, trials, sizes) = (new Findings(), set.Whole(), new List<(double, double)>());
        foreach (var unit in trials.Count > 0 ? set.Units : [])
        {
            set.Cancel.ThrowIfCancellationRequested();
            List<(double X, double Y)> points =
            [
                .. trials.Select(trial => (trial.Condition("diameter_um"), trial.FlashResponse(unit))),
            ];
            var line = AreaSummation.Of(points, set.Noise(unit), SummationForm.LineIntegral, cancellation: set.Cancel);
            var fit = AreaSummation.Of(
                points,
                set.Noise(unit),
                SummationForm.Radial,
                set.Known.Of<AreaSummation>(unit),
                set.Cancel
            );
            // The radial form comes last, so that it is the one that later steps find.
            findings.Add("area-summation-line-integral", unit, line);
            findings.Add("area-summation", unit, fit);
            Series[] curve = fit.IsGood
                ? [Series.Curve(fit.Value.At, 0, points.Max(point => point.X), "Difference of Gaussians", 1)]
                : [];
            findings.Show(unit, () =>
                new Figure(
                    "Area summation",
                    "Spot diameter (µm)",
                    Label(trials, unit),
                    [.. curve, Charts.Means(points, "Mean ± SE")[^1]]
                )
                {
                    Caption = fit.IsGood
                        ? $"Centre {fit.Value.CentreDiameterUm.Value:0} ± {fit.Value.CentreDiameterUm.StandardError:0} µm across (2σ contour); {fit.Reason}."
                        : $"No fit: {fit.Reason}.",
                }
            );
            findings.Show(unit, () => TrialOverview.Responses(trials, unit, ["diameter_um"]).First());
            if (fit is { IsGood: true, Value.HasSurround: true })
                sizes.Add((fit.Value.CentreDiameterUm.Value, fit.Value.SurroundDiameterUm.Value));
        }
        if (sizes.Count > 1)
        {
            findings.Show(
                new Figure(
                    "Centre and surround sizes",
                    "Centre diameter (µm)",
                    "Surround diameter (µm)",
                    [Series.Points(sizes)]
                )
                {
                    Caption = "One point for each unit with a clear surround; 2σ contours.",
                }
            );
        }
        return findings;
    }

    public static Findings ByContrast(TrialSet set)
    {
        var (findings, trials, curves) = (new Findings(), set.Whole(), new List<Series>());
        foreach (var unit in trials.Count > 0 ? set.Units : [])
        {
            set.Cancel.ThrowIfCancellationRequested();
            List<(double X, double Y)> points =
            [
                .. trials.Select(trial =>
                    (trial.Condition("contrast"), trial.FlashResponse(unit, ContrastWindowSeconds))
                ),
            ];
            var fit = ContrastResponse.Of(points, set.Noise(unit), set.Known.Of<ContrastResponse>(unit), set.Cancel);
            findings.Add("contrast-response", unit, fit);
            double low = points.Min(point => point.X),
                high = points.Max(point => point.X);
            Series[] curve = fit.IsGood ? [Series.Curve(fit.Value.At, low, high, "Cumulative Gaussian", 1)] : [];
            findings.Show(unit, () =>
                new Figure(
                    "Contrast response",
                    "Weber contrast",
                    Label(trials, unit),
                    [.. curve, Charts.Means(points, "Mean ± SE")[^1]]
                )
                {
                    Caption = fit.IsGood
                        ? $"The first 200 ms. Held-out R² {fit.Value.HeldOutR2:0.00}."
                        : $"No fit: {fit.Reason}.",
                }
            );
            findings.Show(unit, () => TrialOverview.Responses(trials, unit, ["contrast"]).First());
            if (fit.Value is not { } cell)
                continue;
            var (peak, colour) = (
                Math.Max(Math.Abs(cell.At(low) - cell.At(0)), Math.Abs(cell.At(high) - cell.At(0))),
                cell.IsOn ? 0 : 1
            );
            var label =
                curves.Exists(series => series.Colour == colour) ? ""
                : cell.IsOn ? "ON"
                : "OFF";
            curves.Add(Series.Curve(contrast => (cell.At(contrast) - cell.At(0)) / peak, low, high, label, colour));
        }
        if (curves.Count > 1)
            findings.Show(
                new Figure(
                    "Contrast responses of all units",
                    "Weber contrast",
                    "Response from grey (share of largest)",
                    curves
                )
            );
        return findings;
    }

    private static string Label(List<Trial> trials, int unit) => $"Response ({trials[0].ResponseUnitOf(unit)})";
}
