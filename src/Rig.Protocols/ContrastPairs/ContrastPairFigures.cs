using Rig.Models.Pairs;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Figures of responses over the plane of two contrasts.</summary>
internal static class ContrastPairFigures
{
    private const int Grey = -1;
    private const int CirclePointsPerHalfTurn = 36;
    private const double HalfTurnDeg = 180;

    private static readonly double[] ContourSharesOfPeak = [0.25, 0.5, 0.75];

    // A line is interrupted at a point that is not a number.
    private static readonly (double X, double Y) LineBreak = (double.NaN, double.NaN);

    /// <summary>One cell's iso-response contours, inside the circle of the strongest pairs that were shown.</summary>
    public static Figure Contours(ContrastIntegration cell, string responseUnit)
    {
        List<Series> series = [Series.Line(UnitCircle(), label: "", Grey)];
        foreach (var (index, share) in ContourSharesOfPeak.Index())
        {
            var level = cell.Plane.Peak * share;
            var points = cell.Plane.Contour(level).Select(point => point ?? LineBreak);
            series.Add(Series.Line(points, $"{level:0.0#} {responseUnit}", colour: index));
        }

        return new Figure("Iso-response contours", "Weber contrast of tiles A", "Weber contrast of tiles B", series)
        {
            EqualScales = true,
            Caption = $"Responses above background. Rectification {cell.Rectification}, convexity {cell.Convexity}.",
        };
    }

    /// <summary>One cell's response along the four lines through (0, 0) from which its indices are taken.</summary>
    public static Figure Sections(ContrastPlane plane, string responseUnit)
    {
        var onlyA = Section(plane, angleDeg: 0, radiusPerContrast: 1, "(c, 0)", colour: 0);
        var onlyB = Section(plane, angleDeg: 90, radiusPerContrast: 1, "(0, c)", colour: 1);
        var opposite = Section(plane, angleDeg: -45, radiusPerContrast: Math.Sqrt(2), "(c, −c)", colour: 2);
        var uniform = Section(plane, angleDeg: 45, radiusPerContrast: Math.Sqrt(0.5), "(c/2, c/2)", colour: 3);

        var yLabel = $"Response above background ({responseUnit})";
        return new Figure("Responses to contrast pairs", "Weber contrast c", yLabel, [onlyA, onlyB, opposite, uniform]);
    }

    /// <summary>Each cell's convexity against its rectification. Cells that prefer homogeneity stand out.</summary>
    public static Figure Population(IEnumerable<ContrastIntegration> cells)
    {
        var series = new List<Series>();
        foreach (var group in cells.GroupBy(cell => cell.PrefersHomogeneity))
        {
            var points = group.Select(cell => (cell.Rectification.Value, cell.Convexity.Value));
            var prefersHomogeneity = group.Key;
            if (prefersHomogeneity)
                series.Add(Series.Points(points, "Prefer homogeneity", colour: 1));
            else
                series.Add(Series.Points(points));
        }

        return new Figure("Rectification and convexity", "Rectification index", "Convexity index", series)
        {
            Caption = "One point for each reliable unit that sees both sets of tiles. Linear cells lie at (0, 0).",
        };
    }

    private static IEnumerable<(double X, double Y)> UnitCircle()
    {
        for (var point = 0; point <= 2 * CirclePointsPerHalfTurn; point++)
        {
            var halfTurns = point / (double)CirclePointsPerHalfTurn;
            yield return (double.CosPi(halfTurns), double.SinPi(halfTurns));
        }
    }

    /// <summary>The response along one line through (0, 0), against the contrast c of its label.</summary>
    /// <param name="plane">The responses over the plane.</param>
    /// <param name="angleDeg">The direction of positive c, anticlockwise from the axis of tiles A.</param>
    /// <param name="radiusPerContrast">The distance from (0, 0) of the pair at c = 1.</param>
    /// <param name="label">The line's name in the legend.</param>
    /// <param name="colour">An index into the figure's palette.</param>
    private static Series Section(
        ContrastPlane plane,
        double angleDeg,
        double radiusPerContrast,
        string label,
        int colour
    )
    {
        double ResponseAt(double contrast)
        {
            var directionDeg = contrast < 0 ? angleDeg + HalfTurnDeg : angleDeg;
            return plane.At(directionDeg, Math.Abs(contrast) * radiusPerContrast);
        }

        // No pair was shown beyond a radius of 1.
        var largestContrast = Math.Min(1, 1 / radiusPerContrast);
        return Series.Curve(ResponseAt, from: -largestContrast, to: largestContrast, label, colour);
    }
}
