using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace Rig.Display.Stage;

/// <summary>Judges from the times of buffer swaps whether they are locked to a display, and at what rate.</summary>
/// <remarks>
/// The median interval gives a rough period, by which each swap is assigned to a refresh; a missed refresh thus does no
/// harm. A straight line through time against refresh number then gives the exact period. Swaps that are locked to a
/// display lie close to that line, while those that are not drift away from it.
/// </remarks>
internal static class RefreshMeter
{
    // Just above the 500 Hz that a rig file may ask for.
    private const double MaxRefreshHz = 510;
    private const double MaxScatterInPeriods = 0.05;

    /// <summary>Measures the refresh rate.</summary>
    /// <param name="swapSeconds">The times at which consecutive swaps returned, in seconds from any origin.</param>
    /// <returns>The rate in Hz; null if the swaps are too fast or too irregular to be following a display.</returns>
    public static double? Measure(IReadOnlyList<double> swapSeconds)
    {
        var intervalSeconds = new List<double>();
        for (var i = 1; i < swapSeconds.Count; i++)
            intervalSeconds.Add(swapSeconds[i] - swapSeconds[i - 1]);

        var roughPeriodSeconds = intervalSeconds.Median();
        var couldBeDisplay = roughPeriodSeconds > 1 / MaxRefreshHz;
        if (!couldBeDisplay)
            return null;

        var refreshNumbers = new double[swapSeconds.Count];
        for (var i = 1; i < refreshNumbers.Length; i++)
            refreshNumbers[i] = refreshNumbers[i - 1] + Math.Round(intervalSeconds[i - 1] / roughPeriodSeconds);
        var (startSeconds, periodSeconds) = Fit.Line(refreshNumbers, [.. swapSeconds]);

        var residualSeconds = new double[swapSeconds.Count];
        for (var i = 0; i < residualSeconds.Length; i++)
            residualSeconds[i] = Math.Abs(swapSeconds[i] - startSeconds - (periodSeconds * refreshNumbers[i]));

        var isSteady = residualSeconds.Median() < MaxScatterInPeriods * periodSeconds;
        return isSteady ? 1 / periodSeconds : null;
    }
}
