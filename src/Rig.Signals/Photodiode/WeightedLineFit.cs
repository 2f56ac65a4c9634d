namespace Rig.Signals.Photodiode;

/// <summary>Fits a straight line y = intercept + slope × x by weighted least squares, a point at a time.</summary>
/// <remarks>Only the weighted sums are kept. The default value has no points.</remarks>
internal struct WeightedLineFit
{
    private double totalWeight;
    private double sumX;
    private double sumY;
    private double sumXX;
    private double sumXY;
    private double sumYY;

    /// <summary>The change in y for each unit of x.</summary>
    public readonly double Slope => ((totalWeight * sumXY) - (sumX * sumY)) / ((totalWeight * sumXX) - (sumX * sumX));

    /// <summary>The line's y where x is 0.</summary>
    public readonly double Intercept => (sumY - (Slope * sumX)) / totalWeight;

    /// <summary>The weighted SD of y about the line.</summary>
    public readonly double ResidualSd
    {
        get
        {
            var residualSquares = sumYY - (Intercept * sumY) - (Slope * sumXY);
            return Math.Sqrt(Math.Max(0, residualSquares) / totalWeight);
        }
    }

    /// <summary>Adds a point. One with a weight of 0 changes nothing.</summary>
    public void Add(double x, double y, double weight)
    {
        totalWeight += weight;
        sumX += weight * x;
        sumY += weight * y;
        sumXX += weight * x * x;
        sumXY += weight * x * y;
        sumYY += weight * y * y;
    }
}
