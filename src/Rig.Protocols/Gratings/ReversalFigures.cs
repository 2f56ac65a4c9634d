using Rig.Models;
using Rig.Models.Gratings;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Figures of the responses to reversing gratings. Every list of bars has the finest first.</summary>
internal static class ReversalFigures
{
    private const string BarLabel = "Bar width (µm)";
    private const int MostCyclesDrawn = 6;

    /// <summary>One unit's mean cycle at its strongest phase, for up to six bar widths.</summary>
    public static Figure Cycles(List<BarResponses> bars, double frequencyHz, string rateUnit, bool labelsWidths)
    {
        // With too many widths, each run of neighbours is represented by its widest.
        var widthsPerLine = ((bars.Count - 1) / MostCyclesDrawn) + 1;
        var lines = new List<(string Label, Harmonics Response)>();
        foreach (var neighbours in bars.Chunk(widthsPerLine))
        {
            var widest = neighbours[^1];
            var label = labelsWidths ? $"{widest.BarUm:0} µm" : "";
            lines.Add((label, widest.Strongest));
        }
        return PeriodicResponse.CycleFigure(lines, frequencyHz, rateUnit);
    }

    /// <summary>One unit's largest F1 and F2 against the bar width.</summary>
    public static Figure F1AndF2(List<BarResponses> bars, Fit<GratingNonlinearity> nonlinearity, string rateUnit)
    {
        var f1 = LargestOverPhases(bars, response => response.F1, "F1", colour: 0);
        var f2 = LargestOverPhases(bars, response => response.F2, "F2", colour: 1);
        var verdict = nonlinearity.IsGood
            ? $"Nonlinearity index {nonlinearity.Value.Index}"
            : $"No index: {nonlinearity.Reason}";

        return new Figure("F1 and F2", BarLabel, $"Amplitude ({rateUnit})", [.. f1, .. f2])
        {
            Caption = $"The largest over phases. {verdict}.",
        };
    }

    /// <summary>One unit's peak response against the bar width, with the fitted logistic curve.</summary>
    public static Figure Scale(List<BarResponses> bars, GratingScale scale, string rateUnit)
    {
        var curve = Series.Curve(scale.At, from: 0, to: bars[^1].BarUm);
        var peaks = Series.Points(bars.Select(bar => (bar.BarUm, bar.PeakRate)));
        return new Figure("Spatial scale", BarLabel, $"Peak response ({rateUnit})", [curve, peaks])
        {
            Caption = $"The midpoint is at {scale.ScaleUm} µm.",
        };
    }

    /// <summary>Each unit's nonlinearity index against its spatial scale.</summary>
    public static Figure Population(List<(double ScaleUm, double Index)> units) =>
        new(
            "Nonlinearity and spatial scale",
            "Spatial scale (µm)",
            "Nonlinearity index (F2 / F1)",
            [Series.Points(units)]
        )
        {
            Caption = "One point a unit.",
        };

    /// <summary>A line through the largest amplitude at each bar width, and the same points with error bars.</summary>
    private static Series[] LargestOverPhases(
        List<BarResponses> bars,
        Func<Harmonics, Harmonic> pickHarmonic,
        string label,
        int colour
    )
    {
        var points = new List<(double BarUm, double Amplitude, double Error)>();
        foreach (var bar in bars)
        {
            var amplitudes = bar.Phases.Select(phase => pickHarmonic(phase).Magnitude);
            var largest = amplitudes.MaxBy(amplitude => amplitude.Value);
            points.Add((bar.BarUm, largest.Value, largest.StandardError));
        }

        var line = Series.Line(points.Select(point => (point.BarUm, point.Amplitude)), colour: colour);
        return [line, Series.WithErrors(points, label, colour)];
    }
}
