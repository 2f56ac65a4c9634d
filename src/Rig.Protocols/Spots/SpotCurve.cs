using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Draws the response to a flashed spot against its size or its contrast.</summary>
internal static class SpotCurve
{
    /// <summary>The mean response at each x with its standard error, over the fitted curve if there is one.</summary>
    /// <param name="title">The figure's heading.</param>
    /// <param name="xLabel">The name and unit of what was varied.</param>
    /// <param name="responseUnit">What the responses are measured in: "spikes" or "pC".</param>
    /// <param name="points">One for each trial.</param>
    /// <param name="fittedCurve">The model's curve, or null if the fit failed.</param>
    public static Figure Draw(
        string title,
        string xLabel,
        string responseUnit,
        IEnumerable<(double X, double Response)> points,
        Series? fittedCurve
    )
    {
        var series = new List<Series>();
        if (fittedCurve is not null)
            series.Add(fittedCurve);

        // The line that joins the means is left out, since it would be mistaken for the fit.
        var meansWithErrors = Charts.Means(points, "Mean ± SE")[^1];
        series.Add(meansWithErrors);
        return new Figure(title, xLabel, $"Response ({responseUnit})", series);
    }
}
