namespace Rig.Models.Searches;

/// <summary>Straight lines with one slope, fitted by least squares to several groups of points.</summary>
/// <remarks>
/// Each line passes through the mean of its group. The slope and the noise are estimated from all the points at once,
/// each measured from its own group's mean.
/// </remarks>
internal sealed class ParallelLines
{
    private readonly List<List<(double X, double Y)>> groups;
    private readonly List<(double X, double Y)> means = [];
    private readonly double sumOfSquaredX;
    private readonly double noiseVariance;

    /// <summary>Fits one line to each group.</summary>
    public ParallelLines(List<List<(double X, double Y)>> groups)
    {
        this.groups = groups;
        var centred = new List<(double X, double Y)>();
        foreach (var points in groups)
        {
            var meanX = points.Average(point => point.X);
            var meanY = points.Average(point => point.Y);
            means.Add((meanX, meanY));
            centred.AddRange(points.Select(point => (point.X - meanX, point.Y - meanY)));
        }

        sumOfSquaredX = centred.Sum(point => point.X * point.X);
        var slope = centred.Sum(point => point.X * point.Y) / sumOfSquaredX;

        var parameters = groups.Count + 1;
        var sumOfSquaredResiduals = centred.Sum(point => Math.Pow(point.Y - (slope * point.X), 2));
        noiseVariance = sumOfSquaredResiduals / (centred.Count - parameters);
        Slope = new Estimate(slope, Math.Sqrt(noiseVariance / sumOfSquaredX));
    }

    /// <summary>The change in y for each unit of x, on every line.</summary>
    public Estimate Slope { get; }

    /// <summary>The height of one group's line at a given x.</summary>
    public double YAt(int group, double x) => means[group].Y + (Slope.Value * (x - means[group].X));

    /// <summary>Where one group's line reaches a given height. The slope must be above 0.</summary>
    public Estimate XAt(int group, double y)
    {
        var fromMeanX = (y - means[group].Y) / Slope.Value;

        // The line's height there is uncertain through both the group's mean and the slope.
        var leverage = (1.0 / groups[group].Count) + (fromMeanX * fromMeanX / sumOfSquaredX);
        var errorOfY = Math.Sqrt(noiseVariance * leverage);
        return new Estimate(means[group].X + fromMeanX, errorOfY / Slope.Value);
    }
}
