using Rig.Recordings.Figures;
using Rig.Stimuli.Calibration;

namespace Rig.Experiments.Calibration;

public static class GammaFigures
{
    /// <summary>The readings and the curve through them; and, along the diagonal, what the second sweep found.</summary>
    public static Figure Of(IReadOnlyList<GammaCurve> curves)
    {
        string[] names = curves.Count == 1 ? ["response"] : ["red", "green", "blue"];
        int[] colours = curves.Count == 1 ? [0] : [1, 2, 0];
        var error = curves.Max(curve => curve.CheckErrorPercent);
        var title = error is null ? "Gamma, not checked" : $"Gamma: corrected to {error:0.00}% of full light";
        var checks = curves
            .SelectMany(curve => curve.Check.Where((_, i) => curve.Check.Count < 64 || i % 15 == 0))
            .ToList();
        return new Figure(
            title,
            "Drive level, or light wanted (0–255)",
            "Light (% of full)",
            [
                Series.Points(
                    curves.SelectMany(curve => curve.Readings).Select(point => (point.Level, 100 * point.Light)),
                    "readings",
                    -1
                ),
                .. curves.Select(
                    (curve, i) =>
                        Series.Line(
                            curve.Light.Select((light, level) => ((double)level, 100 * light)),
                            names[i],
                            colours[i]
                        )
                ),
                .. checks.Count == 0
                    ? []
                    : new[]
                    {
                        Series.Points(checks.Select(point => (255 * point.Wanted, 100 * point.Found)), "corrected", 3),
                    },
            ]
        );
    }
}
