using Rig.Recordings.Figures;
using Rig.Stimuli.Calibration;

namespace Rig.Experiments.Calibration;

/// <summary>Draws a gamma calibration.</summary>
public static class GammaFigures
{
    // Indices into the figures' palette.
    private const int Grey = -1;
    private const int Blue = 0;
    private const int Red = 1;
    private const int Green = 2;
    private const int CheckColour = 3;

    // A check of every level would hide the curve, so only some of its points are drawn.
    private const int CrowdedCheckPoints = 64;
    private const int CrowdedCheckStride = 15;

    /// <summary>
    /// The readings and the curve through them; and, along the diagonal, what the second sweep found.
    /// </summary>
    /// <param name="curves">One for grey, or one each for red, green and blue.</param>
    public static Figure Of(IReadOnlyList<GammaCurve> curves)
    {
        string[] names = curves.Count == 1 ? ["response"] : ["red", "green", "blue"];
        int[] colours = curves.Count == 1 ? [Blue] : [Red, Green, Blue];

        var readings = curves.SelectMany(curve => curve.Readings).Select(point => (point.Level, 100 * point.Light));
        List<Series> series = [Series.Points(readings, "readings", Grey)];
        foreach (var (channel, curve) in curves.Index())
        {
            var percentByLevel = curve.Light.Select((light, level) => ((double)level, 100 * light));
            series.Add(Series.Line(percentByLevel, names[channel], colours[channel]));
        }

        var checks = curves.SelectMany(CheckPoints).ToList();
        if (checks.Count > 0)
            series.Add(Series.Points(checks, "corrected", CheckColour));

        var errorPercent = curves.Max(curve => curve.CheckErrorPercent);
        var title = errorPercent is null
            ? "Gamma, not checked"
            : $"Gamma: corrected to {errorPercent:0.00}% of full light";
        return new Figure(title, "Drive level, or light wanted (0–255)", "Light (% of full)", series);
    }

    private static IEnumerable<(double Wanted, double FoundPercent)> CheckPoints(GammaCurve curve)
    {
        var stride = curve.Check.Count < CrowdedCheckPoints ? 1 : CrowdedCheckStride;
        for (var i = 0; i < curve.Check.Count; i += stride)
            yield return (byte.MaxValue * curve.Check[i].Wanted, 100 * curve.Check[i].Found);
    }
}
