using Rig.Core;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Models.Pairs;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Iso-response contours, and the indices of their shape, from flashes of two contrasts.</summary>
internal static class ContrastPairAnalysis
{
    private const double WindowSeconds = 0.25;

    public static Findings FullField(TrialSet set) =>
        Analyse(set, unit =>
            ContrastIntegration.Of(
                from trial in set.Trials
                let response = trial.Response(0.Ms(), Math.Clamp(trial.EndSeconds, 0, WindowSeconds).Seconds(), unit)
                select (trial.Condition("contrast_a"), trial.Condition("contrast_b"), response)
            )
        );

    public static Findings Local(TrialSet set)
    {
        var flashes = new LocalFlashes(set.Trials);
        return Analyse(set, unit => set.Known.Of<ReceptiveField>(unit) is not { } field
                ? Fit.TooLittleData<ContrastIntegration>("the unit has no receptive field; map it with noise first")
            : flashes.NearestPlace(field.Centre) is { } place
                ? ContrastIntegration.Of(flashes.Responses(place, unit, WindowSeconds))
            : Fit.TooLittleData<ContrastIntegration>("no patch has covered the field's centre"));
    }

    private static Findings Analyse(TrialSet set, Func<int, Fit<ContrastIntegration>> fitOf)
    {
        var findings = new Findings();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var fit = fitOf(unit);
            findings.Add("contrast-integration", unit, fit);
            if (fit.Value is not { } cell)
                continue;
            var responseUnit = set.Trials[0].ResponseUnitOf(unit);
            if (cell.Plane.Peak > 0)
                findings.Show(unit, () => Contours(cell, responseUnit));
            findings.Show(unit, () => Sections(cell.Plane, responseUnit));
        }
        var cells = set
            .Units.Select(findings.Of<ContrastIntegration>)
            .OfType<ContrastIntegration>()
            .Where(cell => cell.ReliabilityR2 > 0.1 && Math.Abs(cell.RelativeSensitivity.Value) < 0.5)
            .ToList();
        var kinds = cells
            .GroupBy(cell => cell.PrefersHomogeneity)
            .Select(kind =>
                Series.Points(
                    kind.Select(cell => (cell.Rectification.Value, cell.Convexity.Value)),
                    kind.Key ? "Prefer homogeneity" : "",
                    kind.Key ? 1 : 0
                )
            );
        if (cells.Count > 1)
        {
            findings.Show(
                new Figure("Rectification and convexity", "Rectification index", "Convexity index", [.. kinds])
                {
                    Caption =
                        "One point for each reliable unit that sees both sets of tiles. Linear cells lie at (0, 0).",
                }
            );
        }
        return findings;
    }

    private static Figure Contours(ContrastIntegration cell, string responseUnit)
    {
        var contours = Enumerable
            .Range(1, 3)
            .Select(quarters => cell.Plane.Peak * quarters / 4)
            .Select(
                (level, colour) =>
                    Series.Line(
                        cell.Plane.Contour(level).Select(point => point ?? (double.NaN, double.NaN)),
                        $"{level:0.0#} {responseUnit}",
                        colour
                    )
            );
        var rim = Series.Line(
            Enumerable.Range(0, 73).Select(step => (double.CosPi(step / 36.0), double.SinPi(step / 36.0))),
            "",
            -1
        );
        return new Figure(
            "Iso-response contours",
            "Weber contrast of tiles A",
            "Weber contrast of tiles B",
            [rim, .. contours]
        )
        {
            EqualScales = true,
            Caption = $"Responses above background. Rectification {cell.Rectification}, convexity {cell.Convexity}.",
        };
    }

    private static Figure Sections(ContrastPlane plane, string responseUnit)
    {
        Series Along(double angleDeg, double stretch, string label, int colour) =>
            Series.Curve(
                c => plane.At(c < 0 ? angleDeg + 180 : angleDeg, Math.Abs(c) * stretch),
                -Math.Min(1, 1 / stretch),
                Math.Min(1, 1 / stretch),
                label,
                colour
            );
        return new Figure(
            "Responses to contrast pairs",
            "Weber contrast c",
            $"Response above background ({responseUnit})",
            [
                Along(0, 1, "(c, 0)", 0),
                Along(90, 1, "(0, c)", 1),
                Along(-45, Math.Sqrt(2), "(c, −c)", 2),
                Along(45, Math.Sqrt(0.5), "(c/2, c/2)", 3),
            ]
        );
    }
}
